// Smooth curves through traced points.
#pragma once

#include <span>
#include <vector>

#include "core/geometry.h"
#include "vector/shape.h"

namespace morphogen::inline vector {

/// A curve's coordinates count this many to a sample, from the picture's corner.
inline constexpr int kCurveUnits = 10;

/// A cubic Bézier curve from the end of the one before, or a straight line.
struct Segment {
  Point first;
  Point second;
  Point end;
  bool straight = false;
};

struct Curve {
  Point start{};
  std::vector<Segment> segments{};
};

/// Lengths are in samples.
struct Fitting {
  double tolerance = 0;  ///< The furthest that a curve may pass from a point.
  Size picture;          ///< Where an outline meets its border, it has a corner.
};

/// These take points in the tracer's units. Segments join smoothly, except at sharp corners. An
/// outline that is too small to have an area gets none.
Curve fit_outline(std::span<const Point> points, const Fitting& fitting);
Curve fit_stroke(std::span<const Point> points, const Fitting& fitting);

}  // namespace morphogen::inline vector
