#include "api/merging.h"

#include <algorithm>
#include <filesystem>

#include "api/settings.h"
#include "api/table.h"
#include "io/video/pieces.h"
#include "jobs/merge.h"
#include "jobs/video_parts.h"

namespace morphogen::inline api {
namespace {

PartForm form_of(const Recipe& recipe) {
  Arguments drawing;
  for (const char* name : {"color", "depth", "ink", "paper"}) {
    if (recipe.flags.contains(name)) drawing.values[name] = recipe.flags.at(name);
  }
  const Settings settings = read_settings(effect_command("halftone").parameters, drawing);
  // The print of spot inks is plain RGB.
  if (recipe.flags.contains("inks")) return {3, false, {}};
  // Pixels that were converted as they were written have 8 bits or more.
  const bool is_cmyk = settings.halftone.color == ColourMode::cmyk;
  const bool is_halftone = effect_command(recipe.command).look() == "halftone";
  if (is_cmyk && !is_halftone) return {4, false, {}};
  if (!is_cmyk && recipe.flags.contains("profile")) return {3, false, {}};
  // For the other commands, rgb only means that the pixels stay as they were drawn.
  const int planes = is_halftone ? channels_of(settings.halftone.color) : 1;
  return {planes, settings.picture.depth == 1, settings.inking.inks};
}

}  // namespace

void merge_files(const std::vector<std::string>& parts, const std::string& output,
                 const Notice& notice, const Context& context) {
  for (const std::string& part : parts) {
    std::error_code either_is_missing;
    if (std::filesystem::equivalent(part, output, either_is_missing))
      throw UsageError(output + ": this is also a part; give the output another name");
  }
  if (std::any_of(parts.begin(), parts.end(), can_be_pieced))
    return merge_video_parts(parts, output, notice);
  const Parts gathered = gather_parts(parts);
  merge_parts(gathered, form_of(gathered.recipe), output, context);
}

}  // namespace morphogen::inline api
