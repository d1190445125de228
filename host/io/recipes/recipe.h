// Recipes: a command's flags as TOML, in a file of their own or inside a picture.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace morphogen::inline io {

/// The latest format. Format 3 brought `release`, `files` and `member`.
inline constexpr int kRecipeFormat = 3;

using RecipeFlags = std::map<std::string, std::vector<std::string>>;

struct Recipe {
  std::string command{};  ///< Empty if the recipe does not say.
  RecipeFlags flags{};    ///< Each flag's values, as they would be typed.
  /// The table `[part]`, which says what part of which job a picture or a checkpoint is.
  std::map<std::string, std::string> part{};
  /// The digest of each file that the flags name, by the name that they give it.
  std::map<std::string, std::string> files{};
  /// For a plate, a panel or a hanging map: what its name adds to the output's, such as "-r1c2".
  std::string member{};
  std::string release{};   ///< Of the program that wrote it, if it says.
  bool is_stored = false;  ///< The program wrote it, and not a person.
  bool from_picture = false;
  int format = kRecipeFormat;
};

/// A table `[[layer]]` as one value of the flag `layer`, which is KEY=VALUE&KEY=VALUE and so on.
/// In a value, %26 stands for & and %25 for %.
std::string layer_text(const RecipeFlags& keys);
RecipeFlags parse_layer(std::string_view text);

std::string recipe_text(const Recipe& recipe);

/// Takes UTF-8, UTF-16 or Windows-1252, with any line endings. `name` is for errors.
Recipe parse_recipe(std::string_view bytes, const std::string& name);

/// The one in a picture that morphogen wrote. Nothing for any other file, or one that cannot be
/// read.
std::optional<Recipe> recipe_in_picture(const std::string& path);

/// From a TOML file, or from a picture that morphogen wrote.
Recipe read_recipe(const std::string& path);

}  // namespace morphogen::inline io
