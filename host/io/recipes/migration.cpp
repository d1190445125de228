#include "io/recipes/migration.h"

#include <filesystem>

#include "core/text.h"

namespace morphogen::inline io {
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
  if (recipe.command == "paint") return "paint now simplifies the picture, and has other strokes";
  if (flags.contains("underbase")) return "inks over an underbase are now opaque";
  if (!flags.contains("size") || flags.at("size").empty()) return "";
  const std::string size = lower_case(flags.at("size").back());
  const bool is_physical = size.find_first_not_of("0123456789. px") != size.npos;
  const bool is_small_pattern =
      (recipe.command == "react" || recipe.command == "multiscale") && !flags.contains("cell") &&
      std::atof(size.c_str()) *
              std::atof(&size[size.find_last_of('x', size.find_last_of("0123456789")) + 1]) <
          512 * 512;
  return is_physical || is_small_pattern ? "its marks are now the same at every resolution" : "";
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

bool has_look_of(const Recipe& earlier, const Recipe& latest) {
  const auto comparable = [](RecipeFlags flags) {
    flags.erase("finish");
    // Those that needed a brush recorded the usual one.
    if (flags["brush"] == std::vector<std::string>{"bristle"}) flags["brush"].clear();
    for (auto& [flag, values] : flags) {
      for (std::string& value : values) value = lower_case(value.substr(value.rfind('/') + 1));
    }
    return flags;
  };
  RecipeFlags before = comparable(earlier.flags);
  RecipeFlags now = comparable(parse_recipe(recipe_text(latest), "").flags);
  // A physical size now gives a pattern's own radii in points.
  for (const char* radii : {"inner", "outer"}) {
    if (now.contains(radii) && now[radii].back().ends_with("pt") &&
        !(before.contains(radii) && before[radii].back().ends_with("pt"))) {
      now.erase(radii);
      before.erase(radii);
    }
  }
  return earlier.command == latest.command && before == now;
}

}  // namespace morphogen::inline io
