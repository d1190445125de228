#include "core/os/modules.h"

#include <dlfcn.h>

#include <filesystem>

namespace morphogen::inline core {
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
  for (const char* folder : {".", "morphogen", "../lib/morphogen", MORPHOGEN_MODULE_FROM_PROGRAM}) {
    std::error_code error;
    if (!here.empty() && std::filesystem::exists(here / folder / file, error))
      return here / folder / file;
  }
  return "";
}

void* load_library(const std::string& name) {
  return dlopen(name.c_str(), RTLD_LAZY);
}

void* symbol_in(void* library, const char* name) {
  return library != nullptr ? dlsym(library, name) : nullptr;
}

void* symbol_if_loaded(const std::string& library, const char* name) {
  return symbol_in(dlopen(library.c_str(), RTLD_LAZY | RTLD_NOLOAD), name);
}

std::string loading_problem() {
  const char* problem = dlerror();
  return problem != nullptr ? problem : "for no given reason";
}

}  // namespace morphogen::inline core
