#pragma once

#include <complex>
#include <optional>

#include "filters/field.h"
#include "pipeline/pipeline.h"

namespace morphogen::inline source {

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

/// One frame's map, as it lies in later frames. Meanwhile it may fade into a second version.
class MovingMap {
 public:
  MovingMap(const ToneMap& first, const ToneMap& second);

  /// `share` is the second version's.
  [[nodiscard]] ToneMap moved(const WayBack& way, double share, const Context& context);

 private:
  Size size_;
  Pipeline pipeline_;
};

/// Finds the optical flow between small grey copies of a video's frames.
class SceneFlow {
 public:
  /// With the ways back.
  static constexpr int64_t kBytes = int64_t{16} << 20;

  /// The way back to the frame that it was last given, if this one `follows` that.
  WayBack next(const ToneMap& grey, bool follows, const Context& context);

 private:
  std::optional<Pipeline> pipeline_;
};

}  // namespace morphogen::inline source
