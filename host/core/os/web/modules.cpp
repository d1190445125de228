// Nothing can be loaded in a browser. Lettering is linked in, and the networks and fonts are
// embedded.
#include "core/os/modules.h"

#include <filesystem>

extern "C" const void* morphogen_lettering_module();

namespace morphogen::inline core {
namespace {

constexpr const char* kLinkedModule = "libmorphogen_lettering.so";

}  // namespace

std::string find_module(const std::string& file) {
  if (file == kLinkedModule) return file;
  return std::filesystem::exists("/modules/" + file) ? "/modules/" + file : "";
}

void* load_library(const std::string& name) {
  return name == kLinkedModule ? reinterpret_cast<void*>(&morphogen_lettering_module) : nullptr;
}

void* symbol_in(void* library, const char* /*name*/) {
  return library;
}

void* symbol_if_loaded(const std::string& /*library*/, const char* /*name*/) {
  return nullptr;
}

std::string loading_problem() {
  return "it needs the installed program";
}

}  // namespace morphogen::inline core
