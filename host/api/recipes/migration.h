// All that is known of earlier releases' recipes.
#pragma once

#include <string>

#include "io/recipe.h"

namespace morphogen::inline api {

/// Brings a recipe for this command to the latest format.
Recipe migrated(Recipe recipe, const std::string& command);

/// If the release that stored the recipe drew it differently, a sentence that says so; or nothing.
std::string change_of_look(const Recipe& stored);

}  // namespace morphogen::inline api
