#include "api/engine.h"

#include "api/recipes.h"

#include "image/unpacking_sink.h"
#include "jobs/still.h"

namespace morphogen {

void Engine::configure(const EffectCommand& command, const Arguments& given) {
  const Arguments arguments = with_recipes(command, given);
  Settings settings = read_settings(command.parameters, arguments);
  settings.job.recipe = recipe_of(command, arguments);
  settings.job.decoding.cmyk = settings.halftone.color == ColourMode::cmyk;
  // Without a paper, what a painting's input leaves transparent stays so.
  if (settings.growth.no_paper) settings.job.keep_alpha = true;
  // The old effect's buffers go before the back end that holds them may.
  effect_ = command.make_effect(settings, arguments);
  machine_.configure(settings.hardware);
  settings_ = std::move(settings);
  command_ = &command;
  arguments_ = arguments;
}

void Engine::run(const Progress& progress, bool has_input, const Notice& notice,
                 const std::function<void(const Run&)>& work) {
  if (has_input != command_->reads_picture) {
    throw UsageError(command_->name + (has_input ? " takes no input; give an empty one"
                                                 : " needs an input; give one"));
  }
  cancelled_ = false;
  machine_.run(
      [&](Run run) {
        run.progress = progress;
        run.cancelled = &cancelled_;
        run.calibrations = &calibrations_;
        run.reserved = settings_.maps->held_bytes();
        run.least_memory = settings_.maps->least_memory();
        work(run);
        backend_description_ = run.backend->description();
      },
      [&] { effect_ = command_->make_effect(settings_, arguments_); }, notice);
}

JobResult Engine::render_files(const std::string& input, const std::string& output,
                               const JobReports& reports, const Progress& progress) {
  Job job = settings_.job;
  job.input = input;
  job.output = output;
  job.reports = reports;
  JobResult result;
  run(progress, !input.empty(), reports.notice,
      [&](const Run& run) { result = run_job(job, *effect_, run); });
  return result;
}

Raster Engine::render_raster(const Raster* input, const Progress& progress) {
  Raster result;
  run(progress, input != nullptr, {}, [&](const Run& run) {
    announce_effort(*effect_, input != nullptr ? &input->format : nullptr, 1, true, run);
    std::optional<RasterSource> source;
    if (input != nullptr) source.emplace(*input);
    UnpackingSink sink(std::make_unique<RasterSink>(result));
    render_picture(settings_.job, *effect_, source ? &*source : nullptr, sink, {effect_->layout()},
                   run);
  });
  return result;
}

}  // namespace morphogen
