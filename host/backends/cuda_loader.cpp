#include "backends/cuda_loader.h"

#include <dlfcn.h>

#include "core/modules.h"

namespace morphogen {
namespace {

const CudaModule& find_cuda_module() {
  // Looking for the driver first spares a machine without one the loading of cuFFT.
  if (!finds_cuda_driver()) throw Error(kMissingDriver);
  if (const std::string path = find_module("libmorphogen_cuda.so"); !path.empty())
    return open_cuda_module(path);
  throw Error("this copy was built without CUDA; install the CUDA Toolkit and build it again");
}

}  // namespace

bool finds_cuda_driver() {
  return dlopen("libcuda.so.1", RTLD_LAZY) != nullptr;
}

const CudaModule& open_cuda_module(const std::string& path) {
  void* entry = load_module(path, "morphogen_cuda_module");
  if (entry == nullptr) {
    throw Error(std::string("the CUDA module does not load (") + dlerror() +
                "); install cuFFT, or put its folder on LD_LIBRARY_PATH");
  }
  const CudaModule& module = *reinterpret_cast<decltype(&morphogen_cuda_module)>(entry)();
  if (std::string(module.version) != MORPHOGEN_VERSION) {
    throw Error(path + " is from version " + module.version + "; install morphogen again");
  }
  return module;
}

const CudaModule& load_cuda_module() {
  static const CudaModule& module = find_cuda_module();
  return module;
}

}  // namespace morphogen
