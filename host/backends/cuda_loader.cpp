#include "backends/cuda_loader.h"

#include "core/os/modules.h"
#include "core/os/nvidia_libraries.h"

namespace morphogen::inline backends {
namespace {

const CudaModule& find_cuda_module() {
  // The CUDA runtime then takes this copy, even if the loader would not have found it.
  if (!finds_cuda_driver()) throw missing_driver();
  if (const std::string path = find_module("libmorphogen_cuda.so"); !path.empty())
    return open_cuda_module(path);
  throw Shortfall("", "this copy was built without CUDA",
                  "install the CUDA Toolkit and build it again");
}

}  // namespace

bool finds_cuda_driver() {
  return load_driver_library("libcuda.so.1") != nullptr;
}

const CudaModule& open_cuda_module(const std::string& path) {
  if (const auto* module = load_module<CudaModule>(path, "morphogen_cuda_module")) return *module;
  throw Shortfall("", "the CUDA module does not load (" + loading_problem() + ")",
                  "install morphogen again");
}

const CudaModule& load_cuda_module() {
  static const CudaModule& module = find_cuda_module();
  return module;
}

}  // namespace morphogen::inline backends
