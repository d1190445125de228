#include "core/modules.h"

#include <dlfcn.h>

#include <filesystem>

namespace morphogen {
namespace {

/// Of the program or shared library that holds this code.
std::filesystem::path own_folder() {
  namespace fs = std::filesystem;
  std::error_code error;
  Dl_info info{};
  const bool in_library = dladdr(reinterpret_cast<void*>(&own_folder), &info) != 0 &&
                          fs::path(info.dli_fname).filename().string().starts_with("libmorphogen");
  return fs::canonical(in_library ? info.dli_fname : "/proc/self/exe", error).parent_path();
}

}  // namespace

std::string find_module(const std::string& file) {
  const std::filesystem::path here = own_folder();
  for (const char* folder : {".", "morphogen", MORPHOGEN_MODULE_FROM_PROGRAM}) {
    std::error_code error;
    if (!here.empty() && std::filesystem::exists(here / folder / file, error))
      return here / folder / file;
  }
  return "";
}

void* load_module(const std::string& path, const char* entry) {
  void* library = dlopen(path.c_str(), RTLD_LAZY);
  return library != nullptr ? dlsym(library, entry) : nullptr;
}

}  // namespace morphogen
