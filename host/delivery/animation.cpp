#include "delivery/animation.h"

#include "delivery/outputs.h"
#include "delivery/sharing/runs.h"
#include "delivery/sheets/sheets.h"
#include "delivery/still.h"
#include "io/digest.h"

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
          .completion = static_cast<double>(place + 1) / static_cast<double>(count),
          .time = {place, place, count},
          .loop_share = job.loop ? std::optional(2.0 * static_cast<double>(place) / *job.animate)
                                 : std::nullopt};
}

/// For an effect that carries on from frame to frame. It passes through those that are not wanted.
void render_in_turn(const Job& job, Effect& effect, const std::vector<int64_t>& places,
                    FrameWriter& writer, uint64_t digest, const Context& context) {
  Teams(context, 1).limit(1, "each frame goes on from the one before");
  const int64_t recorded = job.loop ? frames_outward(job) : 0;
  const size_t count = recorded + (job.loop ? places.size() : places.back() + 1);
  size_t done = 0;
  std::optional<NullSink> none;
  const auto take = [&](RenderTask task, Purpose purpose, int64_t place) {
    task.purpose = purpose;
    // The first frame has the real sink, so that a budget which is too small is refused at once.
    RowSink* sink = purpose == Purpose::draw || done == 0 ? &writer.next({place}) : &*none;
    if (done == 0) none.emplace(NullSink::kind_of(*sink));
    render_picture(job, effect, nullptr, *sink, task, context.part_of(done++, count));
  };
  for (int64_t place = 0; place < recorded; ++place)
    take(task_at(job, effect, place), Purpose::record, places.front());
  int64_t next = 0;
  for (const int64_t place : places) {
    for (; !job.loop && next < place; ++next)
      take(task_at(job, effect, next), Purpose::pass, place);
    ++next;
    take(task_at(job, effect, place), Purpose::draw, place);
    writer.write(place, digest);
  }
}

/// The most memory that any frame needs beyond the first frame's. The last frame has most steps,
/// but may need less than an earlier one, since a long loop is cut into passes. So under a tight
/// budget every frame is planned.
int64_t need_beyond_first(const Job& job, const Effect& effect, const std::vector<int64_t>& places,
                          NullSink::OutputKind kind, const Context& context) {
  if (places.size() == 1) return 0;
  const std::unique_ptr<Effect> clone = effect.clone();
  const auto least_for = [&](int64_t place) {
    stop_if_cancelled();
    NullSink sink(kind);
    const auto trial = [&](const Context& none) {
      render_picture(job, *clone, open_still(job).get(), sink, task_at(job, *clone, place), none);
    };
    return least_budget(trial, context);
  };
  try {
    const int64_t first = least_for(places.front());
    int64_t most = least_for(frames_outward(job) - 1);
    if (kPeakToLastFrameMemory * most > context.memory) {
      for (const int64_t place : places) most = std::max(most, least_for(place));
    }
    return std::max<int64_t>(most - first, 0);
  } catch (const UsageError&) {
    // It is for the real render to find.
    return 0;
  }
}

}  // namespace

JobResult render_animation(const Job& job, Effect& effect, OutputSet& outputs,
                           const Context& context) {
  refuse_sheets_for_frames(job);
  std::vector<Item> items(*job.animate);
  for (int i = 0; i < *job.animate; ++i) items[i].number = i;
  const auto draw = [&](Effect& own, int64_t place, RowSink& sink, const Context& part) {
    render_picture(job, own, open_still(job).get(), sink, task_at(job, own, place), part);
  };
  FrameWriter writer(job, {.items = items, .credit = credit_of(open_still(job).get())}, {}, {},
                     outputs);
  const uint64_t digest = job.input.empty() ? 0 : digest_of_file(job.input);
  const std::vector<int64_t> places = places_to_render(
      writer.selection(), items, [digest](const Item& /*item*/) { return digest; });
  if (places.empty()) return writer.finish();
  if (effect.traits().carries_on) {
    render_in_turn(job, effect, places, writer, digest, context);
    return writer.finish();
  }

  const auto effort = [&] {
    const auto source = open_still(job);
    return effect.effort(fit_layout(effect.layout(), source ? &source->format() : nullptr));
  };
  const FrameWork work{.sample = {items[places.back()], frames_outward(job) - 1},
                       .count = std::ssize(places),
                       .rendered = std::ssize(places),
                       .segments = std::ssize(places),
                       .effort = effort(),
                       .is_animation = true,
                       .read =
                           [&](const FrameWork::Visit& visit) {
                             for (const int64_t place : places)
                               visit({items[place], place, digest}, {});
                           },
                       .render = [&](Effect& own, const FrameLabel& label, const Raster& /*none*/,
                                     const RenderTask& /*task*/, RowSink& sink,
                                     const Context& part) { draw(own, label.place, sink, part); }};
  if (render_in_runs(job, effect, work, writer, context)) return writer.finish();

  for (size_t i = 0; i < places.size(); ++i) {
    RowSink& sink = writer.next(items[places[i]]);
    Context part = context.part_of(i, places.size());
    // If any frame will not fit, the first is refused.
    if (i == 0 && job.budget_given)
      part.reserved += need_beyond_first(job, effect, places, NullSink::kind_of(sink), context);
    draw(effect, places[i], sink, part);
    writer.write(places[i], digest);
  }
  return writer.finish();
}

}  // namespace morphogen::inline delivery
