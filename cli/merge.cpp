#include "api/merging.h"
#include "api/settings.h"
#include "api/table.h"
#include "command.h"
#include "console.h"

namespace morphogen::cli {
namespace {

int run_merge(const Arguments& arguments) {
  const bool quiet = arguments.is_on("quiet");
  Progress progress;
  Context context;
  if (!quiet) context.progress = [&progress](double share) { progress.show(share); };
  context.notice = say;
  merge_files(arguments.inputs, arguments.output,
              read_settings({compression_parameter()}, arguments).job.compression, context);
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
          {compression_parameter(), quiet_parameter()},
          run_merge};
}

}  // namespace morphogen::cli
