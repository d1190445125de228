#pragma once

#include <optional>

#include "filters/field.h"
#include "pipeline/pipeline.h"

namespace morphogen::inline source {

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

/// A map that was drawn on one frame.
class FollowedMap {
 public:
  explicit FollowedMap(std::shared_ptr<const ToneMap> drawn) : drawn_(std::move(drawn)) {}

  /// For a map of this size: the result, a table and a pipeline.
  static int64_t bytes(Size size) { return 10 * size.area() + (int64_t{4} << 20); }
  /// Without a way, it lies as it was drawn.
  [[nodiscard]] ToneMap along(const WayBack* way, const Context& context);

 private:
  std::shared_ptr<const ToneMap> drawn_;
  std::unique_ptr<MovingMap> moving_;
};

/// Finds the optical flow between small grey copies of a video's frames.
class SceneFlow {
 public:
  /// With the ways back.
  static constexpr int64_t kBytes = int64_t{16} << 20;

  /// The way back to the frame that it was last given, if this one `follows` that.
  WayBack next(const ToneMap& grey, bool follows, const Context& context);

 private:
  Size size_;
  std::optional<Pipeline> pipeline_;
};

}  // namespace morphogen::inline source
