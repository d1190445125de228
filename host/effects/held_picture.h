#pragma once

#include "core/raster.h"

namespace morphogen {

/// A sequence's picture, in which each block of pixels stays as it was until it has really changed.
class HeldPicture {
 public:
  /// `threshold` is a share of the full range.
  explicit HeldPicture(double threshold) : threshold_(threshold) {}

  const Raster& update(const Raster& frame, bool afresh);

 private:
  template <class Sample>
  [[nodiscard]] bool has_changed(const Raster& frame, Rect block) const;

  double threshold_;
  Raster held_;
};

}  // namespace morphogen
