#pragma once

#include <algorithm>
#include <vector>

#include "core/exact_math.h"
#include "filters/bank.h"

namespace morphogen::inline filters {

/// A step on the picture, in cells: x to the right and y down.
using Offset = exact::Direction;

/// The steps from a cell to the next in its row and in its column.
struct Basis {
  Offset along_row{1, 0};
  Offset along_column{0, 1};

  [[nodiscard]] Offset at(double column, double row) const {
    return {column * along_row.x + row * along_column.x,
            column * along_row.y + row * along_column.y};
  }
  /// The basis that takes a step on the picture to columns and rows.
  [[nodiscard]] Basis inverse() const;
};

/// Centred on the origin, and turned counter-clockwise as seen.
class Ellipse {
 public:
  Ellipse(double radius_x, double radius_y, exact::Direction turn)
      : radius_x_(radius_x), radius_y_(radius_y), turn_(turn) {}

  /// The square of the factor by which it must grow to touch this point.
  [[nodiscard]] double level(Offset point) const {
    const double a = (point.x * turn_.x - point.y * turn_.y) / radius_x_;
    const double b = (point.x * turn_.y + point.y * turn_.x) / radius_y_;
    return a * a + b * b;
  }
  [[nodiscard]] double least_radius() const { return std::min(radius_x_, radius_y_); }
  /// The greatest value that `per_x` × x + `per_y` × y takes on it.
  [[nodiscard]] double extent(double per_x, double per_y) const;

 private:
  double radius_x_;
  double radius_y_;
  exact::Direction turn_;
};

/// Weighs each cell by the share of it that an ellipse covers, from `samples` × `samples` points.
/// A cell is what lies nearer to its centre than to any other's: a square, or a hexagon.
class MaskMaker {
 public:
  MaskMaker(const Basis& basis, int samples);

  /// Not normalised, and empty only if `hole` covers it. `hole` may be null.
  [[nodiscard]] Stencil cover(const Ellipse& ellipse, const Ellipse* hole) const;

 private:
  Basis basis_;
  std::vector<Offset> samples_;
};

}  // namespace morphogen::inline filters
