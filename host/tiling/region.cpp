#include "tiling/region.h"

#include "rule/schedule.h"

namespace morphogen {
namespace {

/// Starts on a node, so that nodes stand for the same cells as in the whole.
Range with_margin(Range cells, int margin, int limit) {
  const Range range = cells.grown(margin).clipped(limit);
  return {range.begin / kRowAlignment * kRowAlignment, range.end};
}

Range inputs_of(const Axis& axis, Range outputs) {
  return {axis.first[outputs.begin], axis.inputs_for(outputs.end)};
}

}  // namespace

Cell dependence(const Plan& plan) {
  // The schedule's lags are how far the stages read. Only the kernels differ between the axes.
  const Schedule schedule(plan, {kMaxSide, 0});
  const int fixed = schedule.drawing_lag - plan.steps * schedule.lag_per_step + kRowAlignment;
  const int feedback = plan.feedback ? schedule.lag_per_step + kRowAlignment : 0;
  return {fixed + plan.steps * std::max(plan.reach_x(), feedback),
          fixed + plan.steps * std::max(plan.reach_y(), feedback)};
}

Plan crop_plan(Plan plan, Rect pixels) {
  DrawingPlan& drawing = plan.drawing;
  const Cell margin = dependence(plan);
  Rect cells{{0, plan.grid.width},
             with_margin(inputs_of(drawing.down, pixels.rows), margin.y, plan.grid.height)};
  if (plan.edge_x == Edge::mirror && !drawing.slant) {
    cells.columns =
        with_margin(inputs_of(drawing.across, pixels.columns), margin.x, plan.grid.width);
  }

  plan.grid = {cells.columns.size(), cells.rows.size()};
  plan.placement.origin.x += cells.columns.begin;
  plan.placement.origin.y += cells.rows.begin;
  if (plan.picture) {
    plan.picture->across = plan.picture->across.part(cells.columns, 0);
    plan.picture->down = plan.picture->down.part(cells.rows, 0);
  }
  drawing.across = drawing.across.part(pixels.columns, cells.columns.begin);
  drawing.down = drawing.down.part(pixels.rows, cells.rows.begin);
  if (drawing.slant) {
    for (Linear* index : {&drawing.slant->column, &drawing.slant->row}) {
      index->offset = index->at(pixels.columns.begin, pixels.rows.begin);
    }
    drawing.slant->row.offset -= int64_t{cells.rows.begin} << Slant::kBits;
  }
  return plan;
}

}  // namespace morphogen
