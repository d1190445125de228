#include "rules/history.h"

namespace morphogen {

Plane History::kept(Graph& graph, Plane& plane, int shift) {
  if (!plane) plane = carry_ != nullptr ? graph.lasting(graph.nodes(shift)) : graph.nodes(shift);
  return plane;
}

void History::carry_over(Graph& graph, const Geometry& geometry, const Plane& soft, int shift,
                         Cells& cells) {
  if (carry_ == nullptr) return;
  const Plane now = node_means(graph, soft, shift);
  const Plane then = kept(graph, tones_, shift);
  Plane changed_nearby;
  if (carrying_) {
    const Plane changed = graph.nodes(shift);
    graph.add(stage::FindChanges{now, then, carry_->threshold, changed});
    changed_nearby = blurred(graph, changed, carry_->spread);
  }
  const Plane activity = graph.nodes(shift);
  graph.add(stage::ChooseActivity{now, changed_nearby, then, feedback_, activity});
  if (!carrying_) return;
  cells.activity = activity;
  if (!cells.kernels) cells.kernels = sampled(graph, geometry, Field::constant(0));
  graph.add(
      stage::CarryCells{activity, shift, level_set(graph), cells.kernels, cells.bias, cells.state});
}

}  // namespace morphogen
