#include "delivery/sheets/sheets.h"

#include "delivery/outputs.h"
#include "delivery/sequence.h"
#include "delivery/still.h"
#include "io/video/video.h"
#include "press/sheet_sink.h"

namespace morphogen::inline delivery {

void render_on_sheet(const Job& job, Effect& effect, RowSource* source, RowSink& sink,
                     const Context& context, std::optional<Shard> share) {
  RenderTask task{effect.layout()};
  if (!share && !job.sheet.has_border())
    return render_picture(job, effect, source, sink, task, context);
  const Layout layout = layout_for(task.layout, source);
  const SheetPlan plan(job.sheet, layout, layout.region);
  std::optional<Range> rows;
  if (share) {
    const int all = plan.all_rows().size();
    if (share->count > all) throw UsageError("--shard: there are more shards than rows; use fewer");
    const auto border = [&](int64_t index) { return static_cast<int>(index * all / share->count); };
    rows = {border(share->index), border(share->index + 1)};
    announce_shard(job);
  }
  task.layout.region = plan.shown(sink.wants_level_set(), rows);
  SheetSink sheet(sink, plan, *task.layout.region, rows);
  render_picture(job, effect, source, job.sheet.has_border() ? sheet : sink, task, context);
}

void refuse_panels(const Job& job, const std::string& reason) {
  if (!job.sheet.has_panels()) return;
  throw UsageError(std::string(job.sheet.panels ? "--panels: " : "--panel-width: ") + reason);
}

void refuse_sheets_for_frames(const Job& job) {
  const std::string reason = "it is for a print, and not for frames; leave it out";
  refuse_panels(job, reason);
  if (job.sheet.has_border())
    throw UsageError((job.sheet.crop_marks ? "--crop-marks: " : "--bleed: ") + reason);
  if (!names_video(job.output) || output_pattern(job.output)) return;
  if (job.converts_to_cmyk) refuse_cmyk_video(job);
  if (!job.writes_cmyk && !job.decoding.press.empty())
    throw UsageError(
        "--profile: a video cannot hold one; leave it out, or write numbered pictures");
}

}  // namespace morphogen::inline delivery
