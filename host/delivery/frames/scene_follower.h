#pragma once

#include "delivery/frames/cuts.h"
#include "delivery/job.h"
#include "source/motion/scene_tracker.h"

namespace morphogen::inline delivery {

/// Finds each frame's way back to the one that --follow names. It must be shown every frame from
/// that one on, whichever of them are rendered.
class SceneFollower {
 public:
  /// The most memory that one way takes.
  static constexpr int64_t kWayBytes = int64_t{64} << 10;

  explicit SceneFollower(const Job& job) : first_(job.follow) {}

  [[nodiscard]] bool wants(int64_t number) const { return first_ && number >= *first_; }
  [[nodiscard]] int64_t footprint() const { return first_ ? SceneTracker::kBytes : 0; }

  /// Null where maps lie as they were drawn: up to that frame, and at a cut.
  std::shared_ptr<const WayBack> next(const Raster& frame, int64_t number, const Context& context);

 private:
  std::optional<int> first_;
  std::optional<int64_t> last_;
  Size size_;
  CutDetector cuts_;
  SceneTracker tracker_;
  std::shared_ptr<const WayBack> way_;
};

}  // namespace morphogen::inline delivery
