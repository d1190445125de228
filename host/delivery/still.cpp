#include "delivery/still.h"

#include <chrono>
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
class WorkingSpaceSink final : public RowSink {
 public:
  explicit WorkingSpaceSink(RowSink& sink) : sink_(sink) {}

  [[nodiscard]] int64_t footprint() const override { return sink_.footprint(); }
  void begin(const PictureFormat& format) override {
    PictureFormat labelled = format;
    labelled.is_in_working_space = true;
    sink_.begin(labelled);
  }
  void write(const uint8_t* row) override { sink_.write(row); }
  void finish() override { sink_.finish(); }

 private:
  RowSink& sink_;
};

}  // namespace

std::unique_ptr<RowSource> open_still(const Job& job) {
  if (job.picture != nullptr)
    return as_shown({std::make_unique<RasterSource>(*job.picture)}, job.decoding);
  return job.input.empty() ? nullptr : open_picture(job.input, job.decoding);
}

void render_picture(const Job& job, Effect& effect, RowSource* source, RowSink& sink,
                    RenderTask task, const Context& context) {
  constexpr double kMostCutInSilence = 0.1;
  task.layout.traced = sink.wants_level_set();
  Context watched = context;
  watched.notice = job.reports.notice;
  if (source == nullptr) return effect.render(source, sink, task, watched);
  if (job.keep_alpha && task.layout.traced && effect.traits().draws_marks &&
      source->format().has_alpha())
    throw UsageError("--keep-alpha: outlines have no transparency; use --paper none");
  TimedSource rows(*source);
  WorkingSpaceSink labelled(sink);
  Colour paper = effect.traits().paper;
  if (source->format().is_in_working_space) {
    task.to_working_space = [&job](Colour colour) {
      return in_working_space(colour, job.decoding.working);
    };
    paper = task.to_working_space(paper);
  }
  const LayoutRequest page = task.layout;
  const double cut_away = fit_layout(page, &source->format()).cut_away;
  bool has_said = cut_away <= kMostCutInSilence || page.framing.focus;
  const auto say_what_is_cut = [&] {
    if (std::exchange(has_said, true)) return;
    job.reports.notice(
        "--size: its shape crops away " + text_of(std::round(100 * cut_away)) +
        "% of the input; choose what stays with --focus, or keep all with --fit contain");
  };
  // That is said once the work is well under way, so that a job which is refused says only why.
  watched.progress = [&, due = std::chrono::steady_clock::now() +
                               std::chrono::seconds(2)](double share) {
    if (std::chrono::steady_clock::now() > due) say_what_is_cut();
    context.report(share);
  };
  with_margins(page, source->format(), paper, task.to_working_space ? labelled : sink,
               [&](const LayoutRequest& picture, RowSink& inner) {
                 task.layout = picture;
                 if (!job.keep_alpha) return effect.render(&rows, inner, task, watched);
                 with_kept_alpha(rows, inner, picture, context.scratch,
                                 [&](RowSource& colours, RowSink& joined) {
                                   effect.render(&colours, joined, task, watched);
                                 });
               });
  say_what_is_cut();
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
