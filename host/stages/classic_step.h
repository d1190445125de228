#pragma once

#include <cstdint>

#include "core/noise.h"
#include "stages/carry.h"
#include "stages/step.h"

namespace morphogen::stage {

/// Noise of the classic rule: −height, 0 or height. Once blurred, only its variance matters.
struct StepNoise {
  static constexpr int kChanceBits = 15;

  uint32_t key = 0;
  int height = 0;
  int chance = 0;  ///< That it is not 0, in Q15.
  Cell origin{};
  int period = 0;  ///< In rows, if the grid repeats.

  [[nodiscard]] MORPHOGEN_HD uint32_t row_key(int y) const {
    return subkey(key, period > 0 ? modulo(y + origin.y, period) : y + origin.y);
  }

  [[nodiscard]] MORPHOGEN_HD int at(int x, int y) const {
    const uint32_t bits = subkey(row_key(y), x + origin.x);
    const int signed_height = (bits & 1) != 0 ? height : -height;
    return static_cast<int>(bits >> (32 - kChanceBits)) < chance ? signed_height : 0;
  }
};

/// A cell lives if an activator's sum outweighs an inhibitor's, over a state with noise on it.
struct ClassicStep : StepBase {
  static constexpr const char* kName = "classic step";
  static constexpr int kBanks = 2;
  static constexpr int kParts = 2;

  /// Inputs are Q3, so that weak noise can be added in integers.
  static constexpr int kInputBits = 3;
  static constexpr int kAlive = 1 << kInputBits;
  /// Taps are Q14, so each sum is Q17.
  static constexpr int kUnit = 1 << 14;
  static constexpr int kWeightBits = 12;
  /// A sum drops this many bits before it is weighted, so that the product fits 32.
  static constexpr int kDroppedBits = 2;

  BankView banks[kBanks];  ///< The activators, then the inhibitors.
  Plane weight;            ///< Q12.
  StepNoise noise;

  [[nodiscard]] Size reach() const {
    const Size a = banks[0].bank->reach();
    const Size b = banks[1].bank->reach();
    return {max(a.width, b.width), max(a.height, b.height)};
  }

  void declare(Ports& ports) {
    declare_cells(ports, reach());
    ports.reads_each(bias, weight);
    for (BankView& bank : banks) ports.table(bank);
  }

  [[nodiscard]] MORPHOGEN_HD int input(int x, int y) const {
    return state.folded(x, y) * kAlive +
           noise.at(fold(x, state.width, state.edge_x), fold(y, state.height, Edge::mirror));
  }

  /// The state, and the sign of the noise.
  [[nodiscard]] MORPHOGEN_HD int part(int index, int x, int y) const {
    if (index == 0) return state.folded(x, y);
    return clamp(noise.at(fold(x, state.width, state.edge_x), fold(y, state.height, Edge::mirror)),
                 -1, 1);
  }
  [[nodiscard]] MORPHOGEN_HD int scale_of(int part) const {
    return part == 0 ? kAlive : noise.height;
  }
  static MORPHOGEN_HD float mean_of(int part) { return part == 0 ? 0.5F : 0; }

  /// In Q14; the cell lives if it is positive.
  [[nodiscard]] MORPHOGEN_HD int value(int x, int y, const int* sums) const {
    const int inhibition =
        ((sums[1] >> kDroppedBits) * weight.at(x, y)) >> (kWeightBits - kDroppedBits);  // Q17
    return ((sums[0] - inhibition) >> kInputBits) + bias.at(x, y);
  }

  MORPHOGEN_HD void settle(int x, int y, const int* sums) const { decide(x, y, value(x, y, sums)); }
};

/// Round marks need no step, since their two sums are blurs. This is what is blurred: a step's
/// input, times 2 to the power `shift`.
struct NoisyInput {
  StepNoise noise;
  int shift;

  [[nodiscard]] MORPHOGEN_HD int of(bool is_alive, int x, int y) const {
    return ((is_alive ? ClassicStep::kAlive : 0) + noise.at(x, y)) * (1 << shift);
  }
};

struct AddStepNoise {
  static constexpr const char* kName = "add step noise";

  BytePlane state;
  NoisyInput input;
  Plane out;

  void declare(Ports& ports) {
    ports.writes(out);
    ports.reads(state);
  }

  MORPHOGEN_HD void operator()(int x, int y) const {
    out.at(x, y) = static_cast<int16_t>(input.of(state.at(x, y) != 0, x, y));
  }
};

/// From one step's two blurs to the next one's input; or after the last, to the level set.
struct CompareBlurs {
  static constexpr const char* kName = "compare blurs";
  static constexpr int kGreatestShift = 14 - ClassicStep::kInputBits;

  Plane activation;
  Plane inhibition;
  Plane weight;  ///< These three are as in a `ClassicStep`.
  Plane bias;
  Plane kernels;
  NoisyInput input;
  bool is_last;
  Plane out;

  void declare(Ports& ports) {
    ports.writes(out);
    ports.reads_each(activation, inhibition, weight, bias, kernels);
  }

  MORPHOGEN_HD void compare(int x, int y, bool is_held, bool ends) const {
    const int difference =
        activation.at(x, y) - (inhibition.at(x, y) * weight.at(x, y) >> ClassicStep::kWeightBits);
    const int value =
        (is_held ? 0 : difference * (1 << (kGreatestShift - input.shift))) + bias.at(x, y);
    out.at(x, y) = static_cast<int16_t>(ends ? clamp(value, -kLevelSetLimit, kLevelSetLimit)
                                             : input.of(value > 0, x, y));
  }

  MORPHOGEN_HD void operator()(int x, int y) const {
    compare(x, y, kernels && kernels.at(x, y) == kNoKernel, is_last);
  }
};

}  // namespace morphogen::stage
