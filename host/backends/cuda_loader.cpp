#include "backends/cuda_loader.h"

#include <dlfcn.h>

#include <filesystem>

namespace morphogen {
namespace {

namespace fs = std::filesystem;

/// Of the program or shared library that holds this code.
fs::path own_folder() {
  std::error_code error;
  Dl_info info{};
  const bool in_library = dladdr(reinterpret_cast<void*>(&own_folder), &info) != 0 &&
                          fs::path(info.dli_fname).filename().string().starts_with("libmorphogen.");
  return fs::canonical(in_library ? info.dli_fname : "/proc/self/exe", error).parent_path();
}

const CudaModule& find_cuda_module() {
  // Looking for the driver first spares a machine without one the loading of cuFFT.
  if (dlopen("libcuda.so.1", RTLD_LAZY) == nullptr) throw Error(kMissingDriver);
  const fs::path here = own_folder();
  for (const char* folder : {".", "morphogen", MORPHOGEN_MODULE_FROM_PROGRAM}) {
    const fs::path path = here / folder / "libmorphogen_cuda.so";
    std::error_code error;
    if (!here.empty() && fs::exists(path, error)) return open_cuda_module(path);
  }
  throw Error("this copy was built without CUDA; install the CUDA Toolkit and build it again");
}

}  // namespace

const CudaModule& open_cuda_module(const std::string& path) {
  // It is never closed: objects and exceptions that it made may live until the program ends.
  void* library = dlopen(path.c_str(), RTLD_NOW);
  void* entry = library != nullptr ? dlsym(library, "morphogen_cuda_module") : nullptr;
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
