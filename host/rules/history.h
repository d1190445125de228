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
  explicit History(const Carry& carry) : carry_(&carry) {}

  /// Later calls are for the program of the frames that carry on.
  void begin_carrying() { carrying_ = true; }
  [[nodiscard]] bool is_carrying() const { return carrying_; }
  [[nodiscard]] int steps(int afresh) const { return carrying_ ? carry_->steps : afresh; }

  /// The same planes in both programs.
  Plane level_set(Graph& graph) { return kept(graph, level_set_, 0); }
  Plane feedback(Graph& graph, int shift) { return kept(graph, feedback_, shift); }

  /// Starts the cells from the last frame's marks, and holds those where the `soft` tones have not
  /// changed. The feedback, if the rule has any, must have been asked for.
  void carry_over(Graph& graph, const Geometry& geometry, const Plane& soft, int shift,
                  Cells& cells);

 private:
  Plane kept(Graph& graph, Plane& plane, int shift);

  const Carry* carry_ = nullptr;
  bool carrying_ = false;
  Plane level_set_;
  Plane feedback_;
  Plane tones_;  ///< Those at which each node was last simulated.
};

}  // namespace morphogen
