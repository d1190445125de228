#include "api/engine.h"

#include <utility>

#include "api/preparation.h"
#include "api/recipes/recipes.h"
#include "delivery/outputs.h"
#include "delivery/sharing/strips.h"
#include "delivery/sharing/teams.h"
#include "delivery/sheets/sheets.h"
#include "delivery/still.h"
#include "image/unpacking_sink.h"
#include "io/graphics/graphic.h"

namespace morphogen::inline api {
namespace {

std::unique_ptr<RowSink> sink_into(Raster& result, const Job& job) {
  return converting(std::make_unique<UnpackingSink>(std::make_unique<RasterSink>(result)),
                    job.conversion(), job.decoding.press, job.decoding.working);
}

bool changes_in_time(const std::string& field) {
  const std::string factors = "*" + lower_case(field);
  return !names_lettering(field) &&
         std::ranges::any_of(std::array{"*t:", "*sound:", "*reveal:"},
                             [&](const char* form) { return factors.find(form) != factors.npos; });
}

/// A preset makes the best of a picture without a sitter, so there is nothing to tell.
bool is_presets_search_in_vain(const std::string& notice, const Arguments& arguments) {
  return std::ranges::any_of(arguments.origins, [&](const auto& origin) {
    return origin.second.starts_with("--preset") &&
           (notice.starts_with("--" + origin.first + ": no face was found") ||
            notice.starts_with("--" + origin.first + ": no person was found"));
  });
}

}  // namespace

void Engine::configure(const EffectCommand& command, const Arguments& given) {
  const Arguments arguments = with_recipes(command, given);
  try {
    take(command, arguments);
  } catch (const UsageError& error) {
    throw UsageError(with_origin(error.what(), arguments));
  }
}

void Engine::take(const EffectCommand& command, Arguments arguments) {
  Settings settings = read_settings(command.parameters, arguments);
  if (command.gather != nullptr) command.gather(settings, arguments);
  const std::vector<std::string> changed_files = write_down(command, arguments, settings);
  // The old effect's buffers go before the back end that holds them may.
  effect_ = prepared_effect(command, settings);
  machine_.configure(settings.hardware);
  settings_ = std::move(settings);
  command_ = &command;
  arguments_ = std::move(arguments);
  std::ranges::copy(changed_files, std::back_inserter(arguments_.notices));
  end_sequence();
}

void Engine::report_idle_flags(const JobShape& shape, const Notice& notice) const {
  if (settings_.timings && !arguments_.is_command_line)
    notice(
        "--timings: it does nothing here; it applies only to the program, which has a process to "
        "itself");
  for (const Parameter& parameter : command_->parameters) {
    // A recipe or a preset may well hold more than this job uses.
    if (!is_set(parameter, arguments_) || arguments_.origins.contains(parameter.name)) continue;
    if (const Condition* condition = parameter.unmet({settings_, shape}))
      notice("--" + parameter.name + ": it does nothing here; it applies only " + condition->words);
    else if (const std::string line =
                 parameter.caution != nullptr ? parameter.caution({settings_, shape}) : "";
             !line.empty())
      notice("--" + parameter.name + ": " + line);
    const bool is_still = !shape.is_sequence && !shape.is_animation;
    if (parameter.type == ValueType::field && is_still &&
        changes_in_time(arguments_.values.at(parameter.name).back()))
      notice("--" + parameter.name + ": a still has no time, so it takes the first frame's value");
  }
}

Job Engine::job_for(const Source& input, const std::string& output, const Notice& notice) const {
  const bool is_given = !input.path.empty() || input.picture != nullptr;
  if (is_given && !settings_.takes_input)
    throw UsageError("no layer takes the input; leave it out, or give a layer input = true");
  const bool has_input = is_given || !settings_.job.input.empty();
  if (command_->reads == (has_input ? Reads::nothing : Reads::picture)) {
    throw UsageError(command_->name + (has_input ? " takes no input; give an empty one"
                                                 : " needs an input; give one"));
  }
  Job job = settings_.job;
  if (is_given) job.input = input.path;
  job.output = output;
  job.picture = input.picture;
  job.decoding.notice = job.reports.notice = once_each([this, notice](const std::string& line) {
    if (!is_presets_search_in_vain(line, arguments_)) notice(line);
  });
  if (!sequence_ || input.picture == nullptr) {
    for (const std::string& line : arguments_.notices) job.reports.notice(line);
    job.reports.shape = [this, say = job.reports.notice, output, has_input,
                         name = job.input](JobShape shape) {
      shape.input_is_lettering = names_lettering(name);
      shape.has_input = has_input;
      shape.draws_marks = effect_->traits().draws_marks && !effect_->traits().is_shaded;
      shape.output = output;
      report_idle_flags(shape, say);
    };
  }
  return job;
}

Job Engine::job_in_memory(const Source& input, const Notice& notice) const {
  Job job = job_for(input, "", notice);
  if (job.shard)
    throw UsageError("--shard: it divides the files of a job; give an output, or use --region");
  if (job.animate) throw UsageError("--animate: it writes many frames; give an output");
  refuse_panels(job, "it writes several files; give an output");
  require_fitting_profile(job, "");
  if (!job.input.empty()) job.reads.add(job.input);
  return job;
}

void Engine::use(const Progress& progress, const std::function<void(Effect&, const Context&)>& work,
                 const Notice& notice) {
  cancelled_ = false;
  const CancelledBy scope(&cancelled_);
  // The effect forgets its last frame when it renders anything else.
  end_sequence();
  machine_.run(
      [&](Context context) {
        // A budget that nobody chose is there for what needs it, and not to be filled.
        constexpr int64_t kMostHeldUnasked = int64_t{512} << 20;
        if (!settings_.job.budget_given) context.most_held = kMostHeldUnasked;
        int teams = 1;
        context.probes.most_cpu_teams = &teams;
        context.progress = progress;
        context.calibrations = &calibrations_;
        context.reserved = settings_.maps->held_bytes();
        context.least_memory = settings_.maps->least_memory();
        try {
          work(*effect_, context);
        } catch (const UsageError& error) {
          throw UsageError(with_origin(error.what(), arguments_));
        }
        backend_description_ = context.backend->description() +
                               (teams > 1 ? ", in " + std::to_string(teams) + " teams" : "");
      },
      [&] { effect_ = command_->make_effect(settings_); }, notice);
}

JobResult Engine::render_files(const Source& input, const std::string& output,
                               const JobReports& reports, const Progress& progress) {
  end_sequence();
  Job job = job_for(input, output, reports.notice);
  job.reports.failure = reports.failure;
  job.reports.frames_done = reports.frames_done;
  if (!arguments_.has("depth")) {
    job.deeper_effect = [this] {
      Settings deeper = settings_;
      deeper.common.depth = 16;
      return command_->make_effect(deeper);
    };
  }
  JobResult result;
  use(
      progress,
      [&](Effect& effect, const Context& context) { result = run_job(job, effect, context); },
      reports.notice);
  return result;
}

Raster Engine::render_raster(const Source& input, const Progress& progress, const Notice& notice) {
  end_sequence();
  const Job job = job_in_memory(input, notice);
  if (job.frames) throw UsageError("--frames: there is only one picture here; give a sequence");
  OutputSet outputs;
  const SavedRecipe saved(job, outputs);
  Raster result;
  use(
      progress,
      [&](Effect& effect, const Context& context) {
        const auto source = open_still(job);
        const PictureFormat* format = source ? &source->format() : nullptr;
        job.reports.shape({.layout = fit_layout(effect.layout(), format)});
        announce_effort(effect, format, 1, true, context);
        render_on_sheet(job, *in_strips(effect), source.get(), *sink_into(result, job), context);
      },
      notice);
  outputs.commit();
  saved.write_to_stream();
  return result;
}

Raster Engine::render_frame(const Raster& frame, const Progress& progress, const Notice& notice) {
  Job job = job_in_memory({"", &frame}, notice);
  job.with_faces = Job().with_faces;
  refuse_sheets_for_frames(job);
  job.reports.shape({true, false, fit_layout(effect_->layout(), &frame.format)});
  if (sequence_) job.save_config.reset();
  OutputSet outputs;
  const SavedRecipe saved(job, outputs);
  auto sequence = sequence_ ? std::move(sequence_) : std::make_unique<Sequence>(job);
  const int64_t place = sequence->place++;
  const FrameRange wanted = job.frames.value_or(FrameRange());
  const bool is_needed = wanted.first < sequence->pacer.end_of_influence(place);
  Raster result;
  if ((is_needed || sequence->follower.wants(place)) && place <= wanted.last) {
    use(
        progress,
        [&](Effect& effect, Context context) {
          context.reserved += sequence->follower.footprint();
          auto way = sequence->follower.next(frame, place, context);
          if (!is_needed) return;
          Teams(context, 1).limit(1, "its frames come one at a time");
          // A sequence may be of any length, and its earlier frames cannot be rendered again.
          announce_effort(effect, &frame.format, 1e6, false, context);
          RenderTask task = sequence->pacer.task_for(frame, place);
          task.layout = effect.layout();
          task.time.way = std::move(way);
          sequence->clock.set(task.time, place);
          render_picture(job, effect, open_still(job).get(), *sink_into(result, job), task,
                         context);
        },
        notice);
  }
  outputs.commit();
  saved.write_to_stream();
  if (!wanted.holds(place)) result = {};
  sequence_ = std::move(sequence);
  return result;
}

}  // namespace morphogen::inline api
