#include "api/recipes/migration.h"

#include <filesystem>

#include "api/values.h"

namespace morphogen::inline api {
namespace {

/// Format 1 stored a name that was not UTF-8 as if it had been Latin-1. This undoes that, if only
/// the undone value names a file.
std::string with_name_restored(const std::string& value) {
  std::string bytes;
  for (size_t i = 0; i < value.size(); ++i) {
    const bool pair = (value[i] == '\xC2' || value[i] == '\xC3') && i + 1 < value.size();
    bytes += pair ? static_cast<char>((value[i] & 3) << 6 | (value[i + 1] & 63)) : value[i];
    i += pair ? 1 : 0;
  }
  const auto names_file = [](const std::string& text) {
    std::error_code error;
    return std::filesystem::exists(text.substr(0, text.find(':')), error);
  };
  return !names_file(value) && names_file(bytes) ? bytes : value;
}

/// What differs from releases that wrote formats 1 and 2.
std::string changed_since_format_2(const Recipe& recipe) {
  const RecipeFlags& flags = recipe.flags;
  if (recipe.command == "paint" && !flags.contains("brush"))
    return "its strokes are now brush marks";
  if (recipe.command == "paint" && flags.contains("mix"))
    return "--mix now lets the picture show through";
  if (flags.contains("underbase")) return "inks over an underbase are now opaque";
  if (!flags.contains("size") || flags.at("size").empty()) return "";
  LayoutRequest size;
  try {
    size = parse_size(flags.at("size").back());
  } catch (const UsageError&) {
    return "";  // It is refused when the flags are read.
  }
  const bool is_small_pattern = (recipe.command == "react" || recipe.command == "multiscale") &&
                                !flags.contains("cell") && size.width && size.height &&
                                size.width->value * size.height->value < 512 * 512;
  return size.is_physical() || is_small_pattern ? "its marks are now the same at every resolution"
                                                : "";
}

}  // namespace

Recipe migrated(Recipe recipe, const std::string& command) {
  if (recipe.format < 3 && command == "paint") recipe.flags.erase("finish");
  for (auto& [flag, values] : recipe.flags) {
    if (recipe.format == 1) std::ranges::transform(values, values.begin(), with_name_restored);
  }
  recipe.format = kRecipeFormat;
  return recipe;
}

std::string change_of_look(const Recipe& stored) {
  const std::string change =
      stored.is_stored && stored.format < 3 ? changed_since_format_2(stored) : "";
  if (change.empty()) return "";
  return std::string("release ") + (stored.format == 1 ? "0.1.0" : "0.2.0 or 0.3.0") +
         " stored it, and drew it differently: " + change;
}

}  // namespace morphogen::inline api
