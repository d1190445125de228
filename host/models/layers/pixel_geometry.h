#pragma once

#include "chains/geometry.h"

namespace morphogen::inline models {

/// Outlines are fitted as closely as those of marks this many pixels wide.
inline constexpr double kTracedMark = 3;

/// A geometry whose cells are the pixels.
inline Geometry pixel_geometry(Size size, int depth) {
  Geometry geometry;
  geometry.grid = size;
  geometry.stretch = Stretch::over(size);
  geometry.drawing = plan_drawing(size, size, depth, 0);
  return geometry;
}

}  // namespace morphogen::inline models
