#pragma once

#include <cstdint>
#include <vector>

#include "backends/cpu/instruction_sets.h"
#include "backends/cpu/scratch.h"
#include "stages/classic_step.h"

namespace morphogen::cpu {

/// The cells whose inputs are paired up at once.
inline constexpr Size kClassicStrip{128, 256};

/// A weight may hold this many taps of nothing beyond a kernel's reach.
inline constexpr int kInputsBeyond = 3;

inline int pair_pitch(int reach) {
  return 2 * round_up(kClassicStrip.width + 2 * reach, kMaxLanes);
}

/// Taps down a column of a kernel. The opposite ones have the same weights.
struct TapColumn {
  int offset = 0;  ///< Of the first.
  std::vector<int32_t>
      weights;  ///< As bytes: the taps of four neighbouring columns, or of two twice over.
};

/// Steps of the classic rule. Fresh noise changes every cell's input at every step, so it convolves
/// directly.
class ClassicStepper {
 public:
  struct Kernel {
    int centre = 0;
    /// What making the inputs positive adds to a sum.
    int excess = 0;
    /// Each group's sum fits a lane, so that only the groups need adding in 32 bits.
    std::vector<std::vector<TapColumn>> groups;
  };

  /// For bands of up to `rows` rows.
  ClassicStepper(const InstructionSet& set, const stage::ClassicStep& step, int rows);
  static int64_t bytes(const stage::ClassicStep& step, int rows);

  /// The rows of input that these rows of cells need.
  [[nodiscard]] Range input_rows(Range rows) const;
  /// Fills some of `input_rows(band)`.
  void fill_inputs(const stage::ClassicStep& step, Range band, Range rows);
  /// `tile` lies in `band`, all of whose inputs are filled, and starts on a multiple of kMaxLanes
  /// columns.
  void step_tile(const stage::ClassicStep& step, Range band, Rect tile) const;

 private:
  [[nodiscard]] ptrdiff_t input_index(Range band, int y) const;

  InstructionSet set_;
  int reach_x_;
  int reach_y_;
  int pitch_;
  /// With the height of the noise added, so that none is negative.
  std::vector<int16_t> inputs_;
  std::vector<Kernel> kernels_;  ///< Each activator, and then its inhibitor.
};

}  // namespace morphogen::cpu
