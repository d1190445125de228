// One step of a two-level rule.
#pragma once

#include <cstdint>

#include "core/fixed.h"
#include "stages/carry.h"
#include "stages/ports.h"
#include "stages/resample.h"

namespace morphogen::stage {

/// The level set is cut off here, which leaves room for softening to overshoot.
inline constexpr int kLevelSetLimit = 6000;

/// What every rule's step has. A step's pieces are separate so that a back end can find the sums in
/// its own way: it convolves `input` with the cell's kernel from each of the `banks`, and gives the
/// sums to `settle`. They are 0 for a cell that is held.
struct StepBase {
  /// A step's rows start and end on a multiple of this, so that a back end can work in blocks.
  static constexpr int kBlockRows = 8;

  int index = 0;  ///< Among the steps of one picture's rule.
  BytePlane state;
  BytePlane next;
  Plane kernels;         ///< Absent where every cell takes the same.
  bool holding = false;  ///< Whether any cell may be held.
  Plane bias;
  /// Present at the last step: the value whose sign is the state, and whose zero is the outline.
  Plane level_set;

  [[nodiscard]] MORPHOGEN_HD int kernel_at(int x, int y) const {
    return kernels ? kernels.at(x, y) : 0;
  }

  MORPHOGEN_HD void decide(int x, int y, int value) const {
    next.at(x, y) = value > 0 ? 1 : 0;
    if (level_set)
      level_set.at(x, y) = static_cast<int16_t>(clamp(value, -kLevelSetLimit, kLevelSetLimit));
  }

  void declare_cells(Ports& ports, Size reach) {
    ports.writes(next);
    ports.writes(level_set);
    ports.reads(state, around(reach.width, reach.height));
    ports.reads(kernels);
  }
};

/// A cell lives if its kernel's sum over the state, plus its bias, less its feedback, is positive.
struct Step : StepBase {
  static constexpr const char* kName = "step";
  static constexpr int kBanks = 1;
  static constexpr int kParts = 1;

  BankView banks[kBanks];
  BytePlane earlier;  ///< The state before `state`, for a back end that works from what changed.
  Plane feedback;     ///< The output of `UpsampleRow`, or absent.
  int node_shift = 0;

  [[nodiscard]] Size reach() const { return banks[0].bank->reach(); }

  void declare(Ports& ports) {
    declare_cells(ports, reach());
    ports.reads(earlier, around(reach().width, reach().height));
    ports.annotates(bias);
    ports.reads(feedback, around(0, 1));
    ports.table(banks[0]);
  }

  /// The position may lie outside the grid.
  [[nodiscard]] MORPHOGEN_HD int input(int x, int y) const { return state.folded(x, y); }

  /// For a way of summing that is not exact: the input is the sum of its parts times their scales.
  /// A part is −1, 0 or 1, and has about this mean.
  [[nodiscard]] MORPHOGEN_HD int part(int /*index*/, int x, int y) const { return input(x, y); }
  static MORPHOGEN_HD int scale_of(int /*part*/) { return 1; }
  static MORPHOGEN_HD float mean_of(int /*part*/) { return 0.5F; }

  MORPHOGEN_HD void settle(int x, int y, const int* sums) const {
    const bool fed_back = feedback && kernel_at(x, y) != kNoKernel;
    decide(x, y,
           sums[0] + bias.at(x, y) - (fed_back ? between_rows(feedback, node_shift, x, y) : 0));
  }
};

}  // namespace morphogen::stage
