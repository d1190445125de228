#pragma once

#include "source/motion/scene_flow.h"

namespace morphogen::inline source {

/// Finds the way back to a frame long ago. Merely added up, the flow's small errors would bend a
/// shape. So what nearly moves with the camera is taken to move with it exactly, and the way is
/// then checked against an earlier frame, the anchor.
class SceneTracker {
 public:
  static constexpr int64_t kBytes = 2 * SceneFlow::kBytes;

  /// `grey` is a small copy of the next frame. One that does not follow is the one to go back to.
  WayBack next(const ToneMap& grey, bool follows, const Context& context);

 private:
  SceneFlow flow_;
  SceneFlow check_;
  std::optional<MovingMap> anchor_;
  int age_ = 0;
  WayBack to_anchor_;
  WayBack from_anchor_;
};

}  // namespace morphogen::inline source
