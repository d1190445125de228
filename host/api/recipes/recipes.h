// Between a command's arguments and recipes.
#pragma once

#include "api/table.h"
#include "io/recipes/recipe.h"

namespace morphogen::inline api {

/// From names without their dashes. Throws a UsageError for one that the command does not have.
Arguments arguments_of(const EffectCommand& command,
                       const std::vector<std::pair<std::string, std::string>>& flags);

/// Lays the arguments over those of --config, and those over the --preset's.
Arguments with_recipes(const EffectCommand& command, Arguments arguments);

/// A layer's keys as the arguments of its command, over those of its preset.
Arguments layer_arguments(const EffectCommand& command, const RecipeFlags& keys, Arguments shared);

/// An error's line; and if it is about a flag from a recipe or a preset, which one.
std::string with_origin(const std::string& error, const Arguments& arguments);

/// Gives the job its recipes, from its arguments and the files that they name. Returns a notice for
/// each file that is not the one with which --config was made.
std::vector<std::string> write_down(const EffectCommand& command, const Arguments& arguments,
                                    Settings& settings);

}  // namespace morphogen::inline api
