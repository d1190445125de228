// Parts of morphogen that are loaded only when needed, since their libraries are slow to load or
// may be missing.
#pragma once

#include <string>

#include "morphogen/error.h"

namespace morphogen::inline core {

/// The path of a module's file, beside the program or where it was installed; or nothing.
std::string find_module(const std::string& file);

/// Loads a library for good, since what it makes may live until the program ends. These three give
/// null on failure, which `loading_problem` then explains.
void* load_library(const std::string& name);
void* symbol_in(void* library, const char* name);
void* symbol_if_loaded(const std::string& library, const char* name);
std::string loading_problem();

/// `entry` is a function of the module that gives its description, which holds its version.
template <class Module>
const Module* load_module(const std::string& path, const char* entry) {
  void* function = symbol_in(load_library(path), entry);
  if (function == nullptr) return nullptr;
  const Module* module = reinterpret_cast<const Module* (*)()>(function)();
  if (std::string(module->version) != MORPHOGEN_VERSION)
    throw Error(path + " is from version " + module->version + "; install morphogen again");
  return module;
}

}  // namespace morphogen::inline core
