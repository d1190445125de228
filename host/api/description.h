#pragma once

#include <string>

namespace morphogen::inline api {

/// The commands that render, with their parameters and presets, as JSON. The preview's controls and
/// Python's functions are made from it.
std::string describe_commands();

}  // namespace morphogen::inline api
