#pragma once

#include <cstdint>

#include "core/noise.h"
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
    if (static_cast<int>(bits >> (32 - kChanceBits)) >= chance) return 0;
    return (bits & 1) != 0 ? height : -height;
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

}  // namespace morphogen::stage
