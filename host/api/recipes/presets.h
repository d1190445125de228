#pragma once

#include <string>

#include "io/recipes/recipe.h"

namespace morphogen::inline api {

/// Throws a UsageError that lists the command's presets unless it has this one.
Recipe preset_recipe(const std::string& command, const std::string& name);

std::vector<std::string> preset_names(const std::string& command);

std::string preset_summary(const std::string& command, const std::string& name);

/// A line for each of the command's presets, for --help.
std::string describe_presets(const std::string& command);

}  // namespace morphogen::inline api
