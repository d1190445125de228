#include "effects/drawing.h"

#include <cmath>
#include <string>

namespace morphogen {

namespace {

/// A Gaussian less a wider one, in the proportion that also undoes the spline's blurring. A plain
/// blur would shrink the smallest marks, and so change the tone of shadows and highlights.
BlurTaps tone_keeping_taps(double sigma) {
  constexpr double kSplineVariance = 1.0 / 3;
  const double overshoot = 1 + kSplineVariance / (sigma * sigma);
  BlurTaps narrow = blur_taps(sigma);
  BlurTaps taps = blur_taps(sigma * std::sqrt(2.0));
  narrow.resize(taps.size());
  for (size_t i = 0; i < taps.size(); ++i) {
    taps[i] = static_cast<int16_t>(std::lround((1 + overshoot) * narrow[i] - overshoot * taps[i]));
  }
  return taps;
}

}  // namespace

DrawingPlan plan_drawing(Size grid, Size output, int depth, double softness) {
  return {softness > 0.5 && grid != output ? tone_keeping_taps(softness) : BlurTaps{},
          spline_axis(grid.width, output.width), spline_axis(grid.height, output.height), depth};
}

}  // namespace morphogen
