#pragma once

#include <array>
#include <optional>

#include "chains/steps.h"

namespace morphogen::inline models {

/// How the frames after a sequence's first go on from the last one's marks.
struct Carry {
  int threshold = 0;  ///< The change of tone that counts.
  int steps = 1;      ///< In such a frame; no more than in the first.
  int retention = 0;  ///< Q15: the firmest, short of holding.
  int drift = 0;      ///< If not 0, a slow change of tone by more than this restarts the marks.
  int lasting = 0;    ///< Q15: the share of a running mean that stays from frame to frame.
  BlurTaps spread;    ///< On nodes: how far around a change the marks may move.
  bool has_animated_field = false;  ///< A value changes over time, so no mark may be held.
};

/// When each place goes over to the next segment's marks.
class HandoverTurns {
 public:
  HandoverTurns(Graph& graph, uint32_t key, const Placement& placement);

  /// Adds the stage that steers one lasting plane into another.
  void steer(Graph& graph, const Plane& kept, const Plane& next) const;

 private:
  std::array<Plane, stage::kFlowShift + 1> turns_;  ///< By their nodes' shift.
  int gain_ = 0;
};

/// What one channel of a halftone keeps from frame to frame. For a still it keeps nothing.
class History {
 public:
  /// A plane that the next frame finds again.
  struct Memory {
    size_t index = 0;
    Plane before;  ///< In a frame that carries on: what the last one kept, moved along the flow.
  };

  /// How each node of this frame stands to the last.
  struct Retention {
    Plane nodes;  ///< Absent unless the frame carries on.
    int shift = 0;
  };

  History() = default;
  /// `carry` must outlive the graph.
  History(const Carry& carry, const Placement& placement) : carry_(&carry), placement_(placement) {}

  /// Later calls are for a new program, which carries on if it has a flow. Every program must
  /// recall its planes in the same order.
  void begin(Graph& graph, const stage::FlowPlanes& flow);
  /// In this program, all that it keeps is steered into what `next` has already kept.
  void hand_over(const History& next, const HandoverTurns& turns);

  [[nodiscard]] bool is_kept() const { return carry_ != nullptr; }
  [[nodiscard]] bool is_carrying() const { return static_cast<bool>(flow_.right); }
  [[nodiscard]] int steps(int afresh) const { return is_carrying() ? carry_->steps : afresh; }

  /// A plane on nodes, with values from `low` to `high`.
  Memory recall(Graph& graph, int shift, int low, int high);
  /// Finds the retention by how the `soft` tones have changed.
  Retention retention(Graph& graph, const Plane& soft, int shift);

  /// From `stage::TrackStretch`, on nodes; absent unless the frame carries on.
  Plane stretch(Graph& graph, int shift);

  /// Signed values on the retention's nodes, averaged with those of the last few frames.
  Plane mean_over_frames(Graph& graph, const Plane& now, const Retention& retention);

  // These keep this frame's values, and return the plane that holds them.
  Plane keep(Graph& graph, const Memory& memory, const Plane& now) const;
  /// Except at nodes that are held.
  Plane keep_unless_held(Graph& graph, const Memory& memory, const Plane& now,
                         const Retention& retention) const;
  /// Drawn towards the last frame's by the retention.
  Plane settle(Graph& graph, const Memory& memory, const Plane& now, const Retention& retention,
               bool only_held = false) const;

 private:
  void restart_drifted(Graph& graph, const Plane& tones, int shift, const Plane& misfit);

  const Carry* carry_ = nullptr;
  Placement placement_;
  stage::FlowPlanes flow_;
  const History* next_ = nullptr;
  const HandoverTurns* turns_ = nullptr;
  std::vector<Plane> planes_;
  size_t recalled_ = 0;
};

/// What a two-level rule does to carry its marks on. For a still it does nothing.
class CarriedMarks {
 public:
  /// Starts the cells from the last frame's level set, and holds some.
  CarriedMarks(Graph& graph, History& history, const Plane& soft, int node_shift, Cells& cells);

  /// Keeps this frame's level set, and returns the one to draw.
  [[nodiscard]] Plane settled(Graph& graph, const Plane& level_set) const {
    return history_.settle(graph, marks_, level_set, retention_);
  }

 private:
  History& history_;
  History::Retention retention_;
  History::Memory marks_;
};

}  // namespace morphogen::inline models
