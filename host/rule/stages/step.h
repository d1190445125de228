// One step of the rule.
#pragma once

#include "core/fixed.h"
#include "core/noise.h"
#include "core/window.h"
#include "rule/bank.h"
#include "rule/plan.h"
#include "rule/stages/carry.h"
#include "rule/stages/resample.h"

namespace morphogen::stage {

/// Noise of the classic rule: −height, 0 or height. Once blurred, only its variance matters.
struct StepNoise {
  uint32_t key = 0;
  int height = 0;
  int chance = 0;
  Cell origin{};

  [[nodiscard]] MORPHOGEN_HD int at(int x, int y) const {
    const uint32_t bits = noise_at(key, x + origin.x, y + origin.y);
    if (static_cast<int>(bits >> 17) >= chance) return 0;
    return (bits & 1) != 0 ? height : -height;
  }
};

/// The pieces of a step are separate so that a back end can find the sums in its own way.
struct Step {
  static constexpr const char* kName = "step";
  int index = 0;
  Window<uint8_t> earlier;  ///< The state before `state`, where the back end keeps three.
  Window<uint8_t> state;
  Window<uint8_t> next;
  Plane kernels;         ///< Absent where every cell takes the same.
  bool holding = false;  ///< Whether any cell may be held.
  Plane bias;
  Plane feedback;  ///< The output of `Spread`, or absent.
  int node_shift = 0;
  Plane field;  ///< Present at the last step, which writes the smooth field there.
  BankView bank;

  Plane weight;  ///< Present, with what follows, for the classic rule alone.
  BankView inhibitors;
  StepNoise noise;

  [[nodiscard]] MORPHOGEN_HD int kernel_at(int x, int y) const {
    return kernels ? kernels.at(x, y) : 0;
  }

  /// What the kernels are convolved with. The position may lie outside the grid.
  [[nodiscard]] MORPHOGEN_HD int input(int any_x, int any_y) const {
    const int x = fold(any_x, state.width, state.edge_x);
    const int y = fold(any_y, state.height, state.edge_y);
    return weight ? state.at(x, y) * ClassicPlan::kAlive + noise.at(x, y) : state.at(x, y);
  }

  /// Decides a cell from its sums. `inhibition` counts only in the classic rule, and both are 0 for
  /// a cell that is held.
  MORPHOGEN_HD void settle(int x, int y, int sum, int inhibition) const {
    if (weight) sum = (sum - (((inhibition >> 2) * weight.at(x, y)) >> 10)) >> 3;
    sum += bias.at(x, y);
    if (feedback && kernel_at(x, y) != kNoKernel) sum -= between_rows(feedback, node_shift, x, y);
    next.at(x, y) = sum > 0 ? 1 : 0;
    if (field) field.at(x, y) = static_cast<int16_t>(limited(sum, -kFieldLimit, kFieldLimit));
  }
};

}  // namespace morphogen::stage
