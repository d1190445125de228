#pragma once

#include <cstdint>

#include "core/geometry.h"

namespace morphogen::inline filters {

/// The most cells on the side of a node, unless marks vary in size.
inline constexpr int kLargestNode = 8;

/// Where the simulated grid lies in the whole lattice. Noise and fields are functions of the
/// lattice's coordinates, so a part of a picture sees what the whole does.
struct Placement {
  Cell origin;
  /// If the lattice repeats, the steps that lead to the same cell one picture to the right and one
  /// picture down.
  Cell period_across;
  Cell period_down;

  [[nodiscard]] MORPHOGEN_HD bool repeats() const { return period_across.x != 0; }

  /// Of all the cells that are copies of this one of the grid's, the one that stands for them.
  [[nodiscard]] MORPHOGEN_HD Cell operator()(int grid_x, int grid_y) const {
    const int64_t x = grid_x + origin.x;
    const int64_t y = grid_y + origin.y;
    if (!repeats()) return {static_cast<int>(x), static_cast<int>(y)};
    const Cell a = period_across;
    const Cell b = period_down;
    const int64_t area = int64_t{a.x} * b.y - int64_t{a.y} * b.x;
    const auto whole_periods = [area](int64_t part) { return (part - modulo(part, area)) / area; };
    const int64_t across = whole_periods(x * b.y - y * b.x);
    const int64_t down = whole_periods(y * a.x - x * a.y);
    return {static_cast<int>(x - across * a.x - down * b.x),
            static_cast<int>(y - across * a.y - down * b.y)};
  }

  /// Whether each row of a grid this wide is a run of consecutive cells in one row of the lattice,
  /// and all have the same columns.
  [[nodiscard]] bool keeps_rows(int width) const {
    return !repeats() || (period_across.y == 0 && period_down.x == 0 && origin.x >= 0 &&
                          origin.x + width <= period_across.x);
  }
};

/// A linear function of a position, in fixed point.
struct Linear {
  int64_t per_x = 0;
  int64_t per_y = 0;
  int64_t offset = 0;

  [[nodiscard]] MORPHOGEN_HD int64_t at(int x, int y) const {
    return per_x * x + per_y * y + offset;
  }
};

/// Where each pixel lies among the columns and rows of a grid that is turned or sheared.
struct Slant {
  static constexpr int kBits = 32;

  Linear column;
  Linear row;
};

/// Where the lattice's cells lie, as shares of the picture's width and height over 2^kBits.
struct Stretch {
  static constexpr int kBits = 44;
  Linear across;
  Linear down;
  double aspect = 1;  ///< The picture's width over its height.

  /// For a plain grid that covers the picture.
  static Stretch over(Size grid) {
    const int64_t width = (int64_t{1} << kBits) / grid.width;
    const int64_t height = (int64_t{1} << kBits) / grid.height;
    return {{width, 0, width / 2}, {0, height, height / 2}, 1.0 * grid.width / grid.height};
  }
};

}  // namespace morphogen::inline filters
