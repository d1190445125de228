#include "jobs/merge.h"

#include <algorithm>
#include <filesystem>

#include "api/settings.h"
#include "api/table.h"
#include "command.h"
#include "console.h"
#include "io/video/pieces.h"
#include "jobs/video_parts.h"

namespace morphogen::cli {
namespace {

PartForm form_of(const Recipe& recipe) {
  Arguments drawing;
  for (const char* name : {"color", "depth", "ink", "paper"}) {
    if (recipe.flags.contains(name)) drawing.values[name] = recipe.flags.at(name);
  }
  const Settings settings = read_settings(effect_command("halftone").parameters, drawing);
  // The print of spot inks is plain RGB.
  if (recipe.flags.contains("inks")) return {3, false, {}};
  return {channels_of(settings.halftone.color), settings.picture.depth == 1,
          settings.finishing.inks};
}

int run_merge(const Arguments& arguments) {
  for (const std::string& input : arguments.inputs) {
    std::error_code either_is_missing;
    if (std::filesystem::equivalent(input, arguments.output, either_is_missing)) {
      throw UsageError(arguments.output + ": this is also a part; give the output another name");
    }
  }
  const bool quiet = arguments.is_on("quiet");
  if (std::any_of(arguments.inputs.begin(), arguments.inputs.end(), can_be_pieced)) {
    merge_video_parts(arguments.inputs, arguments.output,
                      [](const std::string& line) { say(line); });
  } else {
    const Parts parts = gather_parts(arguments.inputs);
    Progress progress;
    Run run;
    if (!quiet) run.progress = [&progress](double share) { progress.show(share); };
    merge_parts(parts, form_of(parts.recipe), arguments.output, run);
  }
  if (!quiet)
    say("wrote " + arguments.output + " from " + std::to_string(arguments.inputs.size()) +
        " parts");
  return 0;
}

}  // namespace

Command merge_command() {
  return {"merge",
          "Join the parts of a picture or a video that --shard wrote",
          "morphogen merge print.part-*.tif -o print.tif",
          Command::Inputs::many,
          true,
          {quiet_parameter()},
          run_merge};
}

}  // namespace morphogen::cli
