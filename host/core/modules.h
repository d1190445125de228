// Parts of morphogen that are loaded only when needed, since their libraries are slow to load or
// may be missing.
#pragma once

#include <string>

namespace morphogen {

/// The path of a module's file, beside the program or where it was installed; or nothing.
std::string find_module(const std::string& file);

/// Loads a module for good, since what it makes may live until the program ends, and gives the
/// address of its `entry`. Null on failure, which `dlerror` then explains.
void* load_module(const std::string& path, const char* entry);

}  // namespace morphogen
