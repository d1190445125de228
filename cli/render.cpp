// The commands that render.

#include <cmath>
#include <cstdlib>

#include <utility>
#include "api/engine.h"
#include "command.h"
#include "console.h"
#include "core/os/timings.h"
#include "core/text.h"
#include "core/threads.h"

namespace morphogen::cli {
namespace {

std::string summary_of(const JobResult& result, double seconds) {
  std::string line = "wrote " + (result.written == "-" ? "standard output" : result.written);
  if (!result.frames) return line;
  const double rate = std::round(10 * static_cast<double>(*result.frames) / seconds) / 10;
  return line + " (" + std::to_string(*result.frames) +
         (*result.frames == 1 ? " picture, " : " pictures, ") + text_of(rate) + " a second)";
}

std::string text_of_timings(const Timings& timings) {
  const auto seconds = [](double value) {
    return text_of(std::round(1000 * std::max(value, 0.0)) / 1000);
  };
  return "processor seconds: decode " + seconds(timings.decoding) + ", host " +
         seconds(timings.host) + ", stages " + seconds(timings.stages) + ", encode " +
         seconds(timings.encoding) + ", ffmpeg " + seconds(timings.children);
}

int run_effect(const EffectCommand& command, Arguments arguments) {
  // What follows the name of a command of layers is its recipe.
  if (command.gather != nullptr && !arguments.inputs.empty()) {
    if (arguments.has("config")) throw UsageError("--config: a recipe is named already; give one");
    arguments.values["config"] = std::exchange(arguments.inputs, {});
  }
  Engine engine(command, arguments);
  const bool quiet = engine.settings().quiet;
  const ThreadLimit limit(engine.settings().hardware.threads.value_or(0));
  Progress progress;
  JobReports reports;
  reports.failure = say;
  Engine::Progress show;
  if (!quiet) {
    reports.notice = say;
    reports.frames_done = [&progress](int64_t count) { progress.count(count); };
    show = [&progress](double share) { progress.show(share); };
  }
  // For benchmarks/scaling.py.
  const bool measures_scaling = std::getenv("MORPHOGEN_DIVISIBLE_SECONDS") != nullptr;
  if (measures_scaling) divisibility_so_far();
  if (engine.settings().timings) timings_so_far();
  const std::string input = arguments.inputs.empty() ? "" : arguments.inputs.front();
  const JobResult result = engine.render_files({input}, arguments.output, reports, show);
  if (!quiet)
    say(summary_of(result, progress.seconds()) + " on " + engine.backend_description() +
        (result.recipe.empty() ? "" : "; its recipe is in " + result.recipe));
  if (engine.settings().timings) say(text_of_timings(timings_so_far()));
  if (measures_scaling)
    say(text_of(divisibility_so_far().beside) + " " + text_of(divisibility_so_far().shared));
  return result.failures > 0 ? 1 : 0;
}

}  // namespace

std::vector<Command> render_commands() {
  std::vector<Command> commands;
  for (const EffectCommand& command : effect_commands()) {
    commands.push_back({command.name, command.summary, command.example,
                        command.reads == Reads::picture              ? Command::Inputs::one
                        : command.reads == Reads::picture_or_nothing ? Command::Inputs::optional
                                                                     : Command::Inputs::none,
                        true, command.parameters, [&command](const Arguments& arguments) {
                          return run_effect(command, arguments);
                        }});
  }
  return commands;
}

}  // namespace morphogen::cli
