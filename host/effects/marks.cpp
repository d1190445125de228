#include "effects/marks.h"

#include "effects/trimming_sink.h"
#include "tiling/region.h"

namespace morphogen {

Marks crop_marks(std::vector<Plan> plans, const Layout& layout, Inks inks) {
  const Size drawn = plans.front().drawing.size();
  const int border = (drawn.width - layout.size.width) / 2;
  const Rect wanted{layout.region.columns.shifted(border), layout.region.rows.shifted(border)};
  const Rect needed{wanted.columns.grown(1).clipped(drawn.width),
                    wanted.rows.grown(1).clipped(drawn.height)};
  for (Plan& plan : plans) {
    plan.drawing.field = layout.traced.has_value();
    if (layout.traced) plan.drawing.depth = 16;
  }
  // From frame to frame a change can travel any distance, so carried marks are simulated whole.
  if (plans.front().carry) return {std::move(plans), layout.dpi, inks, layout.traced, wanted};
  if (needed.area() < drawn.area()) {
    for (Plan& plan : plans) plan = crop_plan(std::move(plan), needed);
  }
  return {std::move(plans),
          layout.dpi,
          inks,
          layout.traced,
          {wanted.columns.shifted(-needed.columns.begin), wanted.rows.shifted(-needed.rows.begin)}};
}

void MarksRenderer::render(ToneSource* tones, RowSink& sink, const Run& run, bool carrying) {
  const DrawingPlan& drawing = marks_.plans.front().drawing;
  TrimmingSink trimmer(sink, marks_.kept);
  PictureFormat planes{drawing.size(), static_cast<int>(marks_.plans.size()), drawing.depth,
                       marks_.dpi};
  if (marks_.traced) planes.outlines = {*marks_.traced, marks_.inks.ink, marks_.inks.paper};
  Inker inker(trimmer, planes, marks_.traced ? Inks{} : marks_.inks);
  if (!bands_)
    bands_.emplace(marks_.plans, run,
                   (tones != nullptr ? tones->footprint() : 0) + inker.footprint());
  bands_->render(tones, inker, run, carrying);
  sink.finish();
}

}  // namespace morphogen
