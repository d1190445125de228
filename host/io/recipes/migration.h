// All that is known of earlier releases' recipes.
#pragma once

#include <string>

#include "io/recipes/recipe.h"

namespace morphogen::inline io {

/// Brings a recipe for this command to the latest format.
Recipe migrated(Recipe recipe, const std::string& command);

/// If the release that stored the recipe drew it differently, a sentence that says so; or nothing.
std::string change_of_look(const Recipe& stored);

/// Whether a recipe of format 1 or 2, which named files with their folders, asks for the same look.
bool has_look_of(const Recipe& earlier, const Recipe& latest);

}  // namespace morphogen::inline io
