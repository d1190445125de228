#pragma once

#include <array>
#include <cstdint>

#include "image/raster.h"

namespace morphogen {

/// Tells a cut from motion by a very small copy of each frame, in which motion changes little.
class CutDetector {
 public:
  /// Whether this frame is unlike the one given before.
  bool is_cut(const Raster& frame);

 private:
  static constexpr int kSide = 8;
  std::array<int, size_t{kSide} * kSide> before_{};
};

}  // namespace morphogen
