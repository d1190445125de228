#include "cufft_library.h"

#include <optional>

#include "core/os/modules.h"
#include "core/os/nvidia_libraries.h"

namespace morphogen::cuda {
namespace {

std::optional<Cufft> load_cufft() {
  void* library = load_cufft_library(CUFFT_VER_MAJOR);
  Cufft functions{};
  const auto find = [library]<class Function>(Function& function, const char* name) {
    function = reinterpret_cast<Function>(symbol_in(library, name));
    return function != nullptr;
  };
  const bool is_whole =
      find(functions.get_version, "cufftGetVersion") && find(functions.create, "cufftCreate") &&
      find(functions.destroy, "cufftDestroy") &&
      find(functions.set_auto_allocation, "cufftSetAutoAllocation") &&
      find(functions.make_plan_many, "cufftMakePlanMany") &&
      find(functions.set_stream, "cufftSetStream") &&
      find(functions.set_work_area, "cufftSetWorkArea") &&
      find(functions.forward, "cufftExecR2C") && find(functions.inverse, "cufftExecC2R");
  return is_whole ? std::optional(functions) : std::nullopt;
}

}  // namespace

const Cufft* find_cufft() {
  static const std::optional<Cufft> functions = load_cufft();
  return functions ? &*functions : nullptr;
}

}  // namespace morphogen::cuda
