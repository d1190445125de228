#include "sequence/merge.h"

#include <filesystem>

#include "console.h"
#include "core/text.h"
#include "render.h"

namespace morphogen::cli {
namespace {

PartForm form_of(const Recipe& recipe) {
  Arguments flags;
  flags.values = recipe.flags;
  const auto text = [&](const std::string& flag) {
    return flags.has(flag) ? lower_case(flags.values[flag].back()) : "";
  };
  return {text("color") == "cmyk"  ? 4
          : text("color") == "rgb" ? 3
                                   : 1,
          text("depth") == "1", read_inks(flags)};
}

int run_merge(const Arguments& arguments) {
  for (const std::string& input : arguments.inputs) {
    std::error_code either_is_missing;
    if (std::filesystem::equivalent(input, arguments.output, either_is_missing)) {
      throw UsageError(arguments.output + ": this is also a part; give the output another name");
    }
  }
  const Parts parts = gather_parts(arguments.inputs);
  const bool quiet = arguments.is_on("quiet");
  Progress progress;
  Run run;
  if (!quiet) run.progress = [&progress](double share) { progress.show(share); };
  merge_parts(parts, form_of(parts.recipe), arguments.output, run);
  if (!quiet)
    say("wrote " + arguments.output + " from " + std::to_string(parts.paths.size()) + " parts");
  return 0;
}

}  // namespace

Command merge_command() {
  return {"merge",
          "Join the parts of a picture that --shard wrote",
          "morphogen merge print.part-*.tif -o print.tif",
          Command::Inputs::many,
          true,
          {{"quiet", "", "Say nothing but errors", "off", Flag::Role::run}},
          run_merge};
}

}  // namespace morphogen::cli
