#include "delivery/animation.h"

#include "delivery/frames/frame_clock.h"
#include "delivery/outputs.h"
#include "delivery/sharing/runs.h"
#include "delivery/sheets/sheets.h"
#include "delivery/still.h"
#include "io/digest.h"
#include "pipeline/budget.h"

namespace morphogen::inline delivery {
namespace {

/// A loop goes out over half of its frames, and comes back over the same.
int64_t frames_outward(const Job& job) {
  return job.loop ? *job.animate / 2 + 1 : *job.animate;
}

RenderTask task_at(const Job& job, const Effect& effect, int64_t place) {
  const int64_t count = frames_outward(job);
  if (place >= count) place = *job.animate - place;
  return {.layout = effect.layout(),
          .completion = job.cycle || job.is_finished
                            ? 1
                            : static_cast<double>(place + 1) / static_cast<double>(count),
          .time = {place, place, count},
          .loop_share = job.loop ? std::optional(2.0 * static_cast<double>(place) / *job.animate)
                                 : std::nullopt,
          .cycles = job.cycle};
}

/// An effect that carries on is first taken through all the frames that it needs.
std::vector<FrameLabel> labels_for(const Job& job, const Effect& effect,
                                   const std::vector<int64_t>& places, uint64_t digest) {
  const bool carries_on = effect.traits().carries_on;
  std::vector<FrameLabel> labels;
  int64_t next = 0;
  for (; carries_on && job.loop && next < frames_outward(job); ++next)
    labels.push_back({{next}, next, digest, false, Purpose::record});
  for (const int64_t place : places) {
    for (; carries_on && !job.loop && next < place; ++next)
      labels.push_back({{next}, next, digest, false, Purpose::pass});
    labels.push_back({{place}, place, digest});
    ++next;
  }
  return labels;
}

/// So that a job of which any frame would be refused is refused at once. The last frame has most
/// steps, but may need less than an earlier one, since a long loop is cut into passes. So under a
/// tight budget every frame is planned.
void require_budget(const Job& job, const Effect& effect, const FrameWork& work,
                    const std::vector<int64_t>& places, FrameWriter& writer,
                    const Context& context) {
  RowSink& sink = writer.next(work.sample.item);
  NullSink none(NullSink::kind_of(sink, work.output_size(effect)));
  int64_t most = work.least_memory(job, effect, work.sample, none, context);
  sink.begin(none.format());
  const bool is_tight = !effect.traits().carries_on &&
                        kPeakToLastFrameMemory * (most + sink.footprint()) > context.memory;
  for (size_t i = 0; is_tight && i < places.size(); ++i, stop_if_cancelled())
    most = std::max(most, work.least_memory(job, effect, {.place = places[i]}, none, context));
  require_memory(context, most + sink.footprint());
}

}  // namespace

JobResult render_animation(const Job& job, Effect& effect, OutputSet& outputs,
                           const Context& context) {
  refuse_sheets_for_frames(job);
  std::vector<Item> items(*job.animate);
  for (int i = 0; i < *job.animate; ++i) items[i].number = i;
  std::optional<PictureFormat> still;
  if (const auto source = open_still(job)) still = source->format();
  FrameWriter writer(job, {.items = items, .credit = still ? still->credit : Credit()}, {}, {},
                     outputs);
  const uint64_t digest = job.input.empty() ? 0 : digest_of_file(job.input);
  const std::vector<int64_t> places = places_to_render(
      writer.selection(), items, [digest](const Item& /*item*/) { return digest; });
  if (places.empty()) return writer.finish();

  const FrameClock clock(job);
  const std::vector<FrameLabel> labels = labels_for(job, effect, places, digest);
  const FrameWork work{
      .still = still,
      .sample = {items[places.back()], frames_outward(job) - 1},
      .count = std::ssize(places),
      .rendered = std::ssize(labels),
      .segments = std::ssize(places),
      .effort = effect.effort(fit_layout(effect.layout(), still ? &*still : nullptr)),
      .is_animation = true,
      .read =
          [&](const FrameWork::Visit& visit) {
            for (const FrameLabel& label : labels) visit(label, {});
          },
      .plan =
          [&](RenderPlan& plan, Effect& own, const FrameLabel& label, const Raster& /*none*/,
              RenderTask task, RowSink& sink) {
            task = task_at(job, own, label.place);
            task.purpose = label.purpose;
            clock.set(task.time, label.place);
            plan_picture(plan, job, own, plan.keep(open_still(job)), sink, task);
          }};
  if (job.budget_given || effect.traits().carries_on)
    require_budget(job, effect, work, places, writer, context);
  return render_frames(job, effect, work, writer, context);
}

}  // namespace morphogen::inline delivery
