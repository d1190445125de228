#include "jobs/animation.h"

#include "io/digest.h"
#include "jobs/sharing/runs.h"
#include "jobs/still.h"

namespace morphogen::inline jobs {

JobResult render_animation(const Job& job, Effect& effect, OutputSet& outputs,
                           const Context& context) {
  std::vector<Item> items(*job.animate);
  for (int i = 0; i < *job.animate; ++i) items[i].number = i;
  const auto draw = [&](Effect& own, int64_t place, RowSink& sink, const Context& part) {
    render_picture(job, own, open_still(job).get(), sink,
                   {.layout = own.layout(),
                    .completion = static_cast<double>(place + 1) / *job.animate,
                    .time = {place, place, *job.animate}},
                   part);
  };
  const auto draw_alone = [&](int64_t place, RowSink& sink) {
    draw(effect, place, sink, context.part(0, 0));
    return true;
  };
  FrameWriter writer(job, {.items = items, .draw_alone = draw_alone}, {}, {}, outputs);
  const uint64_t digest = job.input.empty() ? 0 : digest_of_file(job.input);
  const std::vector<int64_t> places =
      places_to_render(writer.share(), items, [digest](const Item& /*item*/) { return digest; });
  if (places.empty()) return writer.finish();

  const auto effort = [&] {
    const auto source = open_still(job);
    return effect.effort(fit_layout(effect.layout(), source ? &source->format() : nullptr));
  };
  const FrameWork work{.sample = {items[places.back()], places.back()},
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

  const auto least_for = [&](int64_t place) {
    Raster unused;
    RasterSink sink(unused);
    try {
      return least_budget([&](const Context& none) { draw(*effect.twin(), place, sink, none); },
                          context);
    } catch (const UsageError&) {
      // It is for the real render to find.
      return int64_t{0};
    }
  };
  for (size_t i = 0; i < places.size(); ++i) {
    Context part = context.part_of(i, places.size());
    // The last frame takes the most steps. If it will not fit, the first is refused.
    if (i == 0 && places.size() > 1 && job.budget_given)
      part.reserved += std::max<int64_t>(least_for(*job.animate - 1) - least_for(places[i]), 0);
    draw(effect, places[i], writer.next(items[places[i]]), part);
    writer.write(places[i], digest);
  }
  return writer.finish();
}

}  // namespace morphogen::inline jobs
