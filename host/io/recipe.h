// Recipes: a command's flags as TOML, in a file of their own or inside a picture.
#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace morphogen::inline io {

/// The latest format. Format 2 differs from 1 only in the default of paint's `finish`, so the other
/// commands' recipes are still written as format 1.
inline constexpr int kRecipeFormat = 2;

struct Recipe {
  std::string command{};  ///< Empty if the recipe does not say.
  /// Each flag's values, as they would be typed.
  std::map<std::string, std::vector<std::string>> flags{};
  /// The table `[part]`, which tells `merge` what part of which job a picture is.
  std::map<std::string, std::string> part{};
  bool from_picture = false;
  int format = kRecipeFormat;
};

/// Brings a recipe for this command to the latest format, in which it gives the same pixels.
Recipe migrated(Recipe recipe, const std::string& command);

std::string recipe_text(const Recipe& recipe);

/// Takes UTF-8, UTF-16 or Windows-1252, with any line endings. `name` is for errors.
Recipe parse_recipe(std::string_view bytes, const std::string& name);

/// From a TOML file, or from a PNG, TIFF or PDF that morphogen wrote.
Recipe read_recipe(const std::string& path);

}  // namespace morphogen::inline io
