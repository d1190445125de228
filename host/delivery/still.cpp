#include "delivery/still.h"

#include <cmath>
#include <utility>
#include "core/text.h"
#include "delivery/merge.h"
#include "delivery/outputs.h"
#include "delivery/sharing/strips.h"
#include "delivery/sheets/sheets.h"
#include "delivery/timed.h"
#include "finish/kept_alpha.h"
#include "finish/margins.h"

namespace morphogen::inline delivery {
namespace {

/// Says of a result that it is in the working space, as its source was.
class WorkingSpaceSink final : public SinkFilter {
 public:
  using SinkFilter::SinkFilter;

  void begin(const PictureFormat& format) override {
    PictureFormat labelled = format;
    labelled.is_in_working_space = true;
    sink_.begin(labelled);
  }
};

}  // namespace

std::unique_ptr<RowSource> open_still(const Job& job) {
  if (job.picture != nullptr)
    return job.with_faces(as_shown({std::make_unique<RasterSource>(*job.picture)}, job.decoding));
  return job.input.empty() ? nullptr : job.with_faces(open_picture(job.input, job.decoding));
}

void plan_picture(RenderPlan& plan, const Job& job, Effect& effect, RowSource* source,
                  RowSink& sink, RenderTask task) {
  constexpr double kMostCutInSilence = 0.1;
  constexpr double kLongWorkSeconds = 2;
  task.layout.traced = sink.wants_level_set();
  plan.give_notices_to(job.reports.notice);
  const bool keeps_alpha = job.keep_alpha && source != nullptr && source->format().has_alpha();
  if (keeps_alpha && task.layout.traced && effect.traits().draws_marks &&
      !effect.traits().is_shaded)
    throw UsageError("--keep-alpha: outlines have no transparency; use --paper none");

  const Layout page = layout_for(task.layout, source);
  const Framing& framing = task.layout.framing;
  const std::string lacks_face = !framing.needs_faces() || page.face > 0 ? ""
                                 : framing.crops_to_faces                ? "--crop"
                                                                         : "--focus";
  const auto say_what_is_cut = [page, lacks_face](const Context& context) {
    if (!lacks_face.empty()) context.notice(lacks_face + ": no face was found, so it does nothing");
    if (page.cut_away <= kMostCutInSilence || page.framing.focus) return;
    context.notice(
        "--size: its shape crops away " + text_of(std::round(100 * page.cut_away)) +
        "% of the input; choose what stays with --focus, or keep all with --fit contain");
  };
  // Quick work says so afterwards, so that if it fails it says only why.
  const bool is_long = page.cut_away > 0 && effect.effort(page) > kLongWorkSeconds;
  if (is_long) plan.then(say_what_is_cut);

  Colour paper = effect.traits().paper;
  RowSink* rows = &sink;
  if (source != nullptr && source->format().is_in_working_space) {
    task.to_working_space = [&job](Colour colour) {
      return in_working_space(colour, job.decoding.working);
    };
    paper = task.to_working_space(paper);
    rows = &plan.make<WorkingSpaceSink>(sink);
  }
  if (source != nullptr) source = &plan.make<TimedSource>(*source);
  rows = &with_margins(plan, task.layout, source, paper, *rows);
  keeps_alpha ? plan_with_kept_alpha(plan, effect, *source, *rows, task)
              : effect.plan(plan, source, *rows, task);
  if (!is_long) plan.then(say_what_is_cut);
}

void render_picture(const Job& job, Effect& effect, RowSource* source, RowSink& sink,
                    const RenderTask& task, const Context& context) {
  RenderPlan plan(context);
  plan_picture(plan, job, effect, source, sink, task);
  plan.run();
}

bool announce_effort(const Effect& effect, const PictureFormat* source, double pictures,
                     bool can_repeat, const Context& context) {
  return context.backend->expect(
      {pictures * effect.effort(fit_layout(effect.layout(), source)), can_repeat});
}

std::string render_part(const Job& job, Effect& effect, RowSource* source, OutputSet& outputs,
                        const Context& context) {
  const Shard& shard = *job.shard;
  const std::string extension = extension_of(job.output);
  if (!effect.traits().draws_marks && !effect.traits().divides) {
    throw UsageError(
        "--shard: one growth cannot be divided; shard a batch, a sequence or an animation");
  }
  if (writes_plates(job, job.output) || (extension != ".png" && !extension.starts_with(".tif"))) {
    throw UsageError(
        "--shard: the parts of a picture are PNG or TIFF, without --separations or --underbase; "
        "name one of those");
  }
  std::string name = part_name(job.output, shard);
  if (shard.automatic && !output_pattern(job.output)) require_own(name, "");
  const auto sink = create_output(
      job, {.path = name, .part = describe_part(job), .credit = credit_of(source)}, outputs);
  render_on_sheet(job, *in_strips(effect), source, *sink, context, shard);
  return name;
}

}  // namespace morphogen::inline delivery
