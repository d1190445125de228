#include "effects/marks.h"

#include "effects/trimming_sink.h"
#include "tiling/region.h"

namespace morphogen {

Marks frame_marks(std::vector<Plan> plans, const Frame& frame, Inks inks) {
  const Size drawn = plans.front().drawing.size();
  const int border = (drawn.width - frame.size.width) / 2;
  const Rect wanted{frame.region.columns.shifted(border), frame.region.rows.shifted(border)};
  const Rect needed{wanted.columns.grown(1).clipped(drawn.width),
                    wanted.rows.grown(1).clipped(drawn.height)};
  for (Plan& plan : plans) {
    plan.drawing.field = frame.traced.has_value();
    if (frame.traced) plan.drawing.depth = 16;
  }
  if (needed.area() < drawn.area()) {
    for (Plan& plan : plans) plan = crop_plan(std::move(plan), needed);
  }
  return {std::move(plans),
          frame.dpi,
          inks,
 frame.traced,
          {wanted.columns.shifted(-needed.columns.begin), wanted.rows.shifted(-needed.rows.begin)}};
}

void render_marks(const Marks& marks, ToneSource* tones, RowSink& sink, const Run& run) {
  const DrawingPlan& drawing = marks.plans.front().drawing;
  TrimmingSink trimmer(sink, marks.kept);
  PictureFormat planes{drawing.size(), static_cast<int>(marks.plans.size()), drawing.depth, marks.dpi};
  if (marks.traced) planes.outlines = {*marks.traced, marks.inks.ink, marks.inks.paper};
  Inker inker(trimmer, planes, marks.traced ? Inks{} : marks.inks);
  render_bands(marks.plans, tones, inker, run);
  sink.finish();
}

}  // namespace morphogen
