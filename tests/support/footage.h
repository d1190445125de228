// Made-up shots whose motion is known exactly.
#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "effect/effect.h"
#include "support/measures.h"
#include "support/pictures.h"

namespace morphogen::test {

/// A camera that moves steadily over a picture, about the middle of its frame.
struct Shot {
  Size size;
  double right = 0;  ///< Pixels a frame.
  double down = 0;
  double zoom = 1;  ///< For each frame.
  double degrees = 0;

  /// Where a point was so many frames earlier.
  [[nodiscard]] std::array<double, 2> earlier(double x, double y, int frames = 1) const;
  [[nodiscard]] Picture frame(const Picture& scene, int number) const;
  /// The mean change between two renders that the motion does not explain, away from the border.
  [[nodiscard]] double slip(const Grey& before, const Grey& now) const;
};

/// Renders so many frames in turn, at the usual coherence.
std::vector<Picture> filmed(Effect& effect, int frames, const std::function<Picture(int)>& frame);

}  // namespace morphogen::test
