#include "api/merging.h"

#include <algorithm>
#include <filesystem>

#include "api/settings.h"
#include "api/table.h"
#include "api/values.h"
#include "delivery/merge.h"
#include "delivery/video_parts.h"
#include "io/video/pieces.h"

namespace morphogen::inline api {
namespace {

/// A layer that is all of its sheet is drawn by its own command. Any other recipe stays as it is.
Recipe as_drawn(Recipe recipe) {
  std::vector<RecipeFlags> shown;
  for (const std::string& text : recipe.flags["layer"]) {
    RecipeFlags keys = parse_layer(text);
    if (!keys.contains("hidden") || !parse_toggle(keys["hidden"].back())) shown.push_back(keys);
  }
  if (shown.size() != 1 || shown[0].contains("place") || !shown[0].contains("command") ||
      recipe.flags.contains("margin"))
    return recipe;
  recipe.command = lower_case(shown[0]["command"].back());
  recipe.flags.insert(shown[0].begin(), shown[0].end());
  return recipe;
}

PartForm form_of(const Recipe& stored) {
  const Recipe recipe = as_drawn(stored);
  const EffectCommand& command = effect_command(recipe.command);
  Arguments drawing;
  for (const char* name : {"color", "depth", "ink", "paper"}) {
    if (recipe.flags.contains(name)) drawing.values[name] = recipe.flags.at(name);
  }
  const Settings settings = read_settings(command.parameters, drawing);
  // Pixels that were converted as they were written have 8 bits or more.
  if (settings.job.converts_to_cmyk) return {4, false, {}};
  // The print of spot inks is plain RGB.
  if (recipe.flags.contains("inks")) return {3, false, {}};
  if (settings.common.color != ColourMode::cmyk && recipe.flags.contains("profile"))
    return {3, false, {}};
  const bool two_level = settings.common.depth == 1;
  // A model without ink gives RGB, even in two levels.
  if (two_level && find_parameter(command.parameters, "ink") == nullptr) return {3, two_level, {}};
  return {channels_of(settings.common.color), two_level, settings.common.inks};
}

}  // namespace

void merge_files(const std::vector<std::string>& parts, const std::string& output,
                 TiffCompression compression, const Context& context) {
  for (const std::string& part : parts) {
    std::error_code either_is_missing;
    if (std::filesystem::equivalent(part, output, either_is_missing))
      throw UsageError(output + ": this is also a part; give the output another name");
  }
  if (std::any_of(parts.begin(), parts.end(), can_be_pieced))
    return merge_video_parts(parts, output, context.notice);
  const Parts gathered = gather_parts(parts);
  if (compression == TiffCompression::usual && !gathered.compression.empty()) {
    Arguments asked;
    asked.values["compression"] = {gathered.compression};
    compression = read_settings({compression_parameter()}, asked).job.compression;
  }
  merge_parts(gathered, form_of(gathered.recipe), output, compression, context);
}

}  // namespace morphogen::inline api
