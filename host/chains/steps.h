// Running a two-level rule: the cells that it starts from, and its chain of steps.
#pragma once

#include <array>
#include <optional>

#include "chains/chains.h"
#include "chains/scale_field.h"

namespace morphogen::inline chains {

struct Cells {
  BytePlane state;
  Plane bias;
  Plane kernels{};    ///< Absent where every cell takes the same.
  Plane retention{};  ///< On nodes; present if some cells may be held from the frame before.
};

/// Hands out a rule's steps, each joined to the one before.
class StepChain {
 public:
  StepChain(Graph& graph, const Cells& cells, int steps)
      : cells_(cells),
        steps_(steps),
        level_set_(graph.cells()),
        states_{cells.state, graph.states(), graph.states()} {}

  /// The last step writes it.
  [[nodiscard]] const Plane& level_set() const { return level_set_; }
  /// The state that a step starts from. Three planes serve in turn.
  [[nodiscard]] const BytePlane& state(int index) const {
    return states_[std::max(index, 0) % states_.size()];
  }

  [[nodiscard]] stage::StepBase step(int index) const {
    return {index,
            state(index),
            state(index + 1),
            cells_.kernels,
            static_cast<bool>(cells_.retention),
            cells_.bias,
            index == steps_ - 1 ? level_set_ : Plane()};
  }

 private:
  Cells cells_;
  int steps_;
  Plane level_set_;
  std::array<BytePlane, 3> states_;
};

/// Thresholds move against the difference between coverage and tone.
struct Feedback {
  Plane tones;  ///< On cells.
  Plane total;  ///< On nodes: how far they have moved.
  int node_shift = 0;
  const VaryingBlur* blur = nullptr;  ///< On nodes.
  int gain = 0;                       ///< Q15, of an error in which white is kWhite / 2.
  /// The first step that feels it, from a total of 0. Without it, all go on from the total as it
  /// is.
  std::optional<int> first_step;

  /// These are for `stage::ResistStretch`, in a frame that carries on.
  Plane stretch{};
  const VaryingBlur* mark_blur = nullptr;
  int splitting = 0;
  int merging = 0;
  Plane places{};  ///< For the blurs, where marks vary in size.
};

/// Adds a loop of `stage::Step`, and returns the level set.
Plane add_steps(Graph& graph, const Bank& bank, const Cells& cells, int steps,
                const std::optional<Feedback>& feedback = {});

}  // namespace morphogen::inline chains
