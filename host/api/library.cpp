#include "morphogen/morphogen.h"

#include <algorithm>

#include "core/unpacking_sink.h"
#include "jobs.h"
#include "render.h"
#include "sequence/still.h"

namespace morphogen {
namespace {

/// A command with its flags, checked and laid over any recipe.
struct Call {
  Call(const std::string& name, bool has_input, const Flags& flags) {
    const std::vector<cli::Command> commands = cli::all_commands();
    const auto found = std::find_if(commands.begin(), commands.end(), [&](const cli::Command& c) {
      return c.name == name && c.effect != nullptr;
    });
    if (found == commands.end())
      throw UsageError("there is no effect '" + name + "'; use halftone, pattern, grow or paint");
    command = *found;
    if (has_input != (command.inputs == cli::Command::Inputs::one)) {
      throw UsageError(
          name + (has_input ? " takes no input; give an empty one" : " needs an input; give one"));
    }
    for (const auto& [key, value] : flags) {
      if (command.find(key) == nullptr)
        throw UsageError("--" + key + ": " + name + " has no such flag");
      if (!command.find(key)->repeatable) arguments.values[key].clear();
      arguments.values[key].push_back(value);
    }
    arguments = cli::with_recipes(command, arguments);
  }

  cli::Command command;
  cli::Arguments arguments;
};

}  // namespace

std::string version() {
  return MORPHOGEN_VERSION;
}

void render_file(const std::string& command, const std::string& input, const std::string& output,
                 const Flags& flags, const ProgressCallback& progress) {
  Call call(command, !input.empty(), flags);
  call.arguments.inputs = {input};
  call.arguments.output = output;
  const Effect effect = call.command.effect(call.arguments);
  Job job = cli::read_job(call.command, call.arguments);
  const auto config = cli::prepare_config(call.arguments, job);
  std::vector<std::string> failures;
  job.failure = [&failures](const std::string& line) { failures.push_back(line); };
  cli::with_run(call.arguments, [&](Run run) {
    run.progress = progress;
    run_job(job, effect, run);
  });
  if (config) config->commit();
  if (!failures.empty()) throw Error(failures.front());
}

Image render_image(const std::string& command, const Image& input, const Flags& flags,
                   const ProgressCallback& progress) {
  const Call call(command, !input.pixels.empty(), flags);
  Raster picture;
  picture.format.size = {input.width, input.height};
  picture.format.channels = input.channels;
  picture.bytes = input.pixels;
  const bool whole = std::min({input.width, input.height, input.channels}) >= 1 &&
                     input.channels <= 4 && std::max(input.width, input.height) <= kMaxSide &&
                     picture.format.size.area() * input.channels == std::ssize(input.pixels);
  if (!input.pixels.empty() && !whole)
    throw UsageError(
        "the image's pixels do not match its size; give width x height x channels bytes");
  const Effect effect = call.command.effect(call.arguments);
  const Job job = cli::read_job(call.command, call.arguments);

  Raster result;
  RasterSource source(picture);
  UnpackingSink sink(std::make_unique<RasterSink>(result));
  cli::with_run(call.arguments, [&](Run run) {
    run.progress = progress;
    render_still(job, effect, input.pixels.empty() ? nullptr : &source, sink, effect.frame, 1, run);
  });
  if (result.format.depth != 8)
    throw UsageError("--depth: an Image has 8 bits; use render_file for 16");
  return {result.format.size.width, result.format.size.height, result.format.channels,
          std::move(result.bytes)};
}

}  // namespace morphogen
