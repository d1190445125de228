#pragma once

#include <cstdint>
#include <vector>

#include "core/geometry.h"

namespace morphogen::inline filters {

/// Resampling weights sum to 2 to this power.
inline constexpr int kAxisBits = 14;

/// An axis's arrays, wherever a back end keeps them.
struct AxisView {
  const int32_t* first = nullptr;
  const int16_t* weights = nullptr;
  int taps = 0;
  int size = 0;

  [[nodiscard]] MORPHOGEN_HD const int16_t* weights_of(int i) const {
    return weights + int64_t{i} * taps;
  }
};

/// Resampling along one axis: output i is a weighted sum of `taps` inputs from `first[i]` on.
/// `first` never decreases.
struct Axis {
  std::vector<int32_t> first;
  std::vector<int16_t> weights;
  int taps = 0;

  [[nodiscard]] int size() const { return static_cast<int>(first.size()); }
  [[nodiscard]] AxisView view() const { return {first.data(), weights.data(), taps, size()}; }

  /// Only these outputs, for inputs that are counted from `first_input`.
  [[nodiscard]] Axis part(Range outputs, int first_input) const;
  /// How many inputs the first `outputs` outputs need.
  [[nodiscard]] int inputs_for(int outputs) const;
};

/// Catmull-Rom resampling, widened to average where it reduces, of the stretch from `begin` to
/// `end` of `inputs` samples. It keeps no detail finer than `coarseness` outputs, and copies where
/// that is 1 and the samples coincide.
Axis picture_axis(int inputs, double begin, double end, int outputs, double coarseness = 1);

/// The same without ever copying, so the stretch may go beyond the inputs, whose ends are repeated.
Axis cubic_picture_axis(int inputs, double begin, double end, int outputs);

/// As `picture_axis` for inputs and outputs that both repeat. It has the `wanted` outputs, and
/// reads beyond the inputs.
Axis repeating_picture_axis(int inputs, int outputs, Range wanted, double coarseness);

/// Cubic B-spline enlargement, whose contours have continuous curvature. It copies where there are
/// as many outputs as inputs.
Axis spline_axis(int inputs, int outputs);

/// An enlargement `smoothness` of the way from `picture_axis` to `spline_axis`. With `Edge::wrap`
/// it reads beyond the inputs.
Axis blended_axis(int inputs, int outputs, double smoothness, Edge edge);

/// As `spline_axis` for inputs that repeat, with one more output at each end. It reads beyond the
/// inputs, which are counted from `-margin`.
Axis repeating_spline_axis(int inputs, int outputs, int margin);

/// As the two above, for inputs that are smooth and have a `margin` of two or more at each end.
/// They always have four taps, and neither copy nor average.
Axis inner_spline_axis(int inputs, int outputs, int margin);
Axis repeating_inner_spline_axis(int inputs, int outputs, int margin);

}  // namespace morphogen::inline filters
