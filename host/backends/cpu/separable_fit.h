#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "stages/classic_step.h"

namespace morphogen::cpu {

/// A round Gaussian is a blur down and then one across, but for the rounding of its taps. The two
/// blurs thus give a classic step's sums to within a known error, and that decides all cells but
/// those on an outline.
struct SeparableFit {
  /// Inputs are taken from the middle of their range, in Q14. This much noise still lets two add up
  /// in 16 bits.
  static constexpr int kMostNoiseHeight = 3;
  static constexpr int kInputShift = kQ14Bits - stage::ClassicStep::kInputBits;

  /// A wider kernel has too many taps that were rounded for any fit to be close.
  static constexpr int kMostReach = 48;

  Size reach;
  std::vector<int32_t> down;  ///< Q15, from the centre outwards; each in both halves.
  std::vector<int32_t> across;
  int error = 0;  ///< Q14: the most that the blurs can miss the kernel's sum by.
  /// The kernel itself, for the undecided cells. Zeros pad each row to `pitch`.
  std::vector<int16_t> taps;
  int pitch = 0;
};

/// Absent unless the bank is one kernel, and the fit is close enough to be of use.
std::optional<SeparableFit> fit_separable(const Bank& bank, int noise_height);

}  // namespace morphogen::cpu
