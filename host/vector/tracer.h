#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "core/geometry.h"
#include "vector/shape.h"

namespace morphogen::inline vector {

/// Follows the zero of a field, row by row, by marching squares, and hands over each patch of ink
/// once it is complete.
///
/// In a dark picture one patch may be nearly everything. So that neither the memory nor any shape
/// grows with the picture, patches are cut along a row when too much is open, and along columns in
/// a very wide picture. The pieces overlap by a sample, so no seam shows.
class Tracer {
 public:
  /// Coordinates count this many to a sample, from the picture's corner.
  static constexpr int kUnits = 32;

  using ShapeSink = std::function<void(Shape)>;

  Tracer(int width, ShapeSink sink);
  ~Tracer();

  /// The most memory that tracing a field of this size takes.
  static int64_t footprint(Size size);
  /// The most points in one of its shapes.
  static int64_t most_points(Size size);

  /// Ink is where the value is negative. No value is 0.
  void add_row(std::span<const int> values);
  void finish();

 private:
  class Strip;

  ShapeSink sink_;
  std::vector<std::unique_ptr<Strip>> strips_;
};

}  // namespace morphogen::inline vector
