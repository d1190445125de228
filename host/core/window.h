#pragma once

#include <cstdint>

#include "core/geometry.h"

namespace morphogen {

/// A view of a plane of which only a sliding range of rows is kept: row y lives in slot
/// `y & mask` of a ring. It owns nothing, and may point to a device's memory.
template <class T>
struct Window {
  T* data = nullptr;
  int width = 0;
  int height = 0;  ///< Of the whole plane.
  int pitch = 0;   ///< Elements from one slot to the next.
  int mask = -1;   ///< The ring's slots less one, or all ones where the whole plane is kept.
  Edge edge_x = Edge::mirror;
  Edge edge_y = Edge::mirror;

  MORPHOGEN_HD explicit operator bool() const { return width > 0; }
  [[nodiscard]] MORPHOGEN_HD T* row(int y) const { return data + int64_t{y & mask} * pitch; }
  [[nodiscard]] MORPHOGEN_HD T& at(int x, int y) const { return row(y)[x]; }

  /// As `row` and `at`, for positions that may lie outside the plane.
  [[nodiscard]] MORPHOGEN_HD T* folded_row(int y) const { return row(fold(y, height, edge_y)); }
  [[nodiscard]] MORPHOGEN_HD T folded(int x, int y) const {
    return folded_row(y)[fold(x, width, edge_x)];
  }

  /// Those of `rows` that exist, at full width.
  [[nodiscard]] Rect strip(Range rows) const { return {{0, width}, rows.clipped(height)}; }
};

using Plane = Window<int16_t>;

}  // namespace morphogen
