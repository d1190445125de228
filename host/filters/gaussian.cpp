#include "filters/gaussian.h"

#include <algorithm>
#include <cmath>

#include "core/exact_math.h"

namespace morphogen::inline filters {

Stencil gaussian_stencil(double along, double across, double degrees, double cutoff) {
  const auto [cosine, sine] = exact::direction(degrees);
  const auto reach = [cutoff](double a, double b) {
    return static_cast<int>(cutoff * std::sqrt(a * a + b * b));
  };
  Stencil stencil(reach(along * cosine, across * sine), reach(along * sine, across * cosine));
  const KernelShape& shape = stencil.shape();
  for (int dy = 0; dy <= shape.reach_y; ++dy) {
    for (int dx = -shape.reach_x; dx <= shape.reach_x; ++dx) {
      const double a = (dx * cosine - dy * sine) / along;
      const double b = (dx * sine + dy * cosine) / across;
      const double squared = a * a + b * b;
      if (squared <= cutoff * cutoff) stencil.set(dx, dy, exact::exp(-squared / 2));
    }
  }
  stencil.normalise();
  return stencil;
}

BlurTaps blur_taps(double sigma, double cutoff) {
  std::vector<double> weights(std::max(1, static_cast<int>(std::ceil(cutoff * sigma))));
  double sum = 1;
  for (size_t i = 0; i < weights.size(); ++i) {
    const double distance = static_cast<double>(i + 1) / sigma;
    weights[i] = exact::exp(-distance * distance / 2);
    sum += 2 * weights[i];
  }
  BlurTaps taps;
  for (const double weight : weights) {
    taps.push_back(static_cast<int16_t>(std::lround(32768 * weight / sum)));
  }
  return taps;
}

double noise_attenuation(const BlurTaps& taps) {
  double centre = 1;
  double squares = 0;
  for (const int16_t tap : taps) {
    const double weight = tap / 32768.0;
    centre -= 2 * weight;
    squares += 2 * weight * weight;
  }
  return squares + centre * centre;
}

}  // namespace morphogen::inline filters
