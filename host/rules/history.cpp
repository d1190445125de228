#include "rules/history.h"

namespace morphogen {

void History::begin_carrying(Graph& graph) {
  carrying_ = true;
  asked_ = 0;
  if (!placement_.repeats()) return;
  // The margins above and below a tile go wrong from their outer edges, a little in each frame.
  for (const Plane& plane : planes_) {
    const int shift = graph.shift_of(plane).y;
    graph.add(stage::RepeatRows{plane, plane, -placement_.origin.y >> shift,
                                placement_.period_down.y >> shift});
  }
}

Plane History::lasting(Graph& graph, int shift) {
  if (carry_ == nullptr) return graph.nodes(shift);
  if (!carrying_) planes_.push_back(graph.lasting(graph.nodes(shift)));
  return planes_.at(asked_++);
}

Plane History::activity(Graph& graph, const Plane& soft, int shift, const Plane& feedback) {
  if (carry_ == nullptr) return {};
  const Plane now = node_means(graph, soft, shift);
  // The tones at which each node was last simulated.
  const Plane then = lasting(graph, shift);
  Plane changed_nearby;
  if (carrying_) {
    const Plane changed = graph.nodes(shift);
    graph.add(stage::FindChanges{now, then, carry_->threshold, changed});
    changed_nearby = blurred(graph, changed, carry_->spread);
  }
  const Plane activity = graph.nodes(shift);
  graph.add(stage::ChooseActivity{now, changed_nearby, then, feedback, activity});
  return carrying_ ? activity : Plane();
}

void carry_cells(Graph& graph, const Plane& activity, int shift, const Plane& level_set,
                 Cells& cells) {
  if (!activity) return;
  cells.activity = activity;
  if (!cells.kernels) cells.kernels = filled(graph, graph.cells(), 0);
  graph.add(stage::CarryCells{activity, shift, level_set, cells.kernels, cells.bias, cells.state});
}

}  // namespace morphogen
