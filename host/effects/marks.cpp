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
  if (needed.area() < drawn.area()) {
    for (Plan& plan : plans) plan = crop_plan(std::move(plan), needed);
  }
  return {std::move(plans),
          frame.dpi,
          inks,
          {wanted.columns.shifted(-needed.columns.begin), wanted.rows.shifted(-needed.rows.begin)}};
}

void render_marks(const Marks& marks, ToneSource* tones, RowSink& sink, const Run& run) {
  const DrawingPlan& drawing = marks.plans.front().drawing;
  TrimmingSink trimmer(sink, marks.kept);
  Inker inker(trimmer,
              {drawing.size(), static_cast<int>(marks.plans.size()), drawing.depth, marks.dpi},
              marks.inks);
  render_bands(marks.plans, tones, inker, run);
  sink.finish();
}

}  // namespace morphogen
