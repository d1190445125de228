#pragma once

#include <complex>
#include <vector>

#include "core/geometry.h"

namespace morphogen::inline filters {

/// For each part of a frame, the way back to where it was in an earlier one.
class WayBack {
 public:
  /// In shares of the frame's width, as the real part, and of its height.
  using Step = std::complex<float>;

  /// Nothing has moved.
  WayBack() = default;
  /// The steps lie on a grid, of which the frame covers `covered`.
  WayBack(Size size, Step covered, std::vector<Step> steps)
      : size_(size), covered_(covered), steps_(std::move(steps)) {}

  [[nodiscard]] Step at(Step place) const;
  /// This way, and from there on that one.
  [[nodiscard]] WayBack followed_by(const WayBack& earlier) const;

 private:
  Size size_;
  Step covered_;
  std::vector<Step> steps_;
};

}  // namespace morphogen::inline filters
