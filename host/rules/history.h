#pragma once

#include <optional>

#include "rules/steps.h"

namespace morphogen {

/// How the frames after a sequence's first go on from the last one's marks.
struct Carry {
  int threshold = 0;  ///< The change of tone that counts.
  int steps = 1;      ///< In such a frame; no more than in the first.
  BlurTaps spread;    ///< On nodes: how far around a change the marks may move.
};

/// What one channel of a halftone keeps from frame to frame. For a still it keeps nothing.
class History {
 public:
  History() = default;
  /// `carry` must outlive the graph.
  History(const Carry& carry, const Placement& placement) : carry_(&carry), placement_(placement) {}

  [[nodiscard]] bool is_kept() const { return carry_ != nullptr; }
  /// Later calls are for the program of the frames that carry on.
  void begin_carrying(Graph& graph);
  [[nodiscard]] bool is_carrying() const { return carrying_; }
  [[nodiscard]] int steps(int afresh) const { return carrying_ ? carry_->steps : afresh; }

  /// A plane on nodes that the next frame finds again. Both programs must ask for theirs in the
  /// same order.
  Plane lasting(Graph& graph, int shift);

  /// What each node does in a frame that carries on, by how its `soft` tones have changed; and
  /// otherwise absent. It resets the `feedback` of those that start again.
  Plane activity(Graph& graph, const Plane& soft, int shift, const Plane& feedback = {});

 private:
  const Carry* carry_ = nullptr;
  Placement placement_;
  bool carrying_ = false;
  std::vector<Plane> planes_;
  size_t asked_ = 0;
};

/// Starts a two-level rule's cells from the last frame's level set, and holds some. It does nothing
/// without an `activity`.
void carry_cells(Graph& graph, const Plane& activity, int shift, const Plane& level_set,
                 Cells& cells);

}  // namespace morphogen
