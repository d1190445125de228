#pragma once

#include <cstdint>
#include <vector>

#include "filters/bank.h"

namespace morphogen::inline filters {

/// A Gaussian that sums to 1, with sigma `along` in the direction `degrees` and `across` at right
/// angles to it, cut off at `cutoff` sigmas.
Stencil gaussian_stencil(double along, double across, double degrees, double cutoff);

/// One side of a separable Gaussian: the weights, in Q15, at distances 1, 2 and so on.
/// The centre takes what is left.
using BlurTaps = std::vector<int16_t>;

/// The same, wherever a back end keeps them.
struct TapsView {
  const int16_t* weights = nullptr;
  int reach = 0;
};

inline TapsView view_of(const BlurTaps& taps) {
  return {taps.data(), static_cast<int>(taps.size())};
}

BlurTaps blur_taps(double sigma, double cutoff = 2.5);

/// The factor by which blurring along both axes shrinks the deviation of white noise.
double noise_attenuation(const BlurTaps& taps);

}  // namespace morphogen::inline filters
