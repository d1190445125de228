#pragma once

#include <complex>
#include <functional>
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
  /// With `change(place, step)` in place of each step.
  [[nodiscard]] WayBack changed(const std::function<Step(Step, Step)>& change) const;
  void for_each(const std::function<void(Step place, Step step)>& visit) const;

 private:
  Size size_;
  Step covered_;
  std::vector<Step> steps_;
};

}  // namespace morphogen::inline filters
