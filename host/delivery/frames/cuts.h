#pragma once

#include <vector>

#include "image/raster.h"

namespace morphogen::inline delivery {

/// Tells a cut from motion by a small copy of each frame. After a cut, either its parts have very
/// different means, or many of them are nowhere to be found in the frame before.
class CutDetector {
 public:
  /// Whether this frame is unlike the one given before.
  bool is_cut(const Raster& frame);

 private:
  std::vector<int> before_;
};

}  // namespace morphogen::inline delivery
