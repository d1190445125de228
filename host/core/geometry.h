#pragma once

#include <algorithm>
#include <cstdint>

#include "core/portable.h"

namespace morphogen::inline core {

/// The longest side of any picture. Coordinates are `int`; counts and offsets are 64-bit.
inline constexpr int kMaxSide = 4'000'000;

struct Size {
  int width = 0;
  int height = 0;

  [[nodiscard]] MORPHOGEN_HD int64_t area() const { return int64_t{width} * height; }
  bool operator==(const Size&) const = default;
};

struct Cell {
  int x = 0;
  int y = 0;
};

/// The integers from `begin` up to, but not including, `end`.
struct Range {
  int begin = 0;
  int end = 0;

  [[nodiscard]] MORPHOGEN_HD int size() const { return end - begin; }
  [[nodiscard]] MORPHOGEN_HD bool empty() const { return end <= begin; }
  [[nodiscard]] Range shifted(int by) const { return {begin + by, end + by}; }
  [[nodiscard]] Range grown(int by) const { return {begin - by, end + by}; }
  /// The part that lies in [0, limit).
  [[nodiscard]] Range clipped(int limit) const {
    return {std::clamp(begin, 0, limit), std::clamp(end, 0, limit)};
  }
  bool operator==(const Range&) const = default;
};

/// The least range that holds both.
inline Range hull(Range a, Range b) {
  return a.empty() ? b : b.empty() ? a : Range{std::min(a.begin, b.begin), std::max(a.end, b.end)};
}

struct Rect {
  Range columns;
  Range rows;

  [[nodiscard]] MORPHOGEN_HD bool empty() const { return columns.empty() || rows.empty(); }
  [[nodiscard]] int64_t area() const { return int64_t{columns.size()} * rows.size(); }
  [[nodiscard]] bool holds(int x, int y) const {
    return x >= columns.begin && x < columns.end && y >= rows.begin && y < rows.end;
  }
  bool operator==(const Rect&) const = default;
};

inline Rect whole(Size size) {
  return {{0, size.width}, {0, size.height}};
}

template <class T>
MORPHOGEN_HD constexpr T divide_up(T value, T divisor) {
  return (value + divisor - 1) / divisor;
}

template <class T>
MORPHOGEN_HD constexpr T round_up(T value, T multiple) {
  return divide_up(value, multiple) * multiple;
}

/// The remainder in [0, n), for negative `value` too.
template <class T>
MORPHOGEN_HD constexpr T modulo(T value, T n) {
  const T remainder = value % n;
  return remainder < 0 ? remainder + n : remainder;
}

/// What lies beyond the end of an axis.
enum class Edge : uint8_t { mirror, wrap };

/// The index in [0, n) that stands for `i`, however far outside it lies.
MORPHOGEN_HD inline int fold(int i, int n, Edge edge) {
  if (i >= 0 && i < n) return i;
  if (edge == Edge::wrap) return modulo(i, n);
  const int phase = modulo(i, 2 * n);
  return phase < n ? phase : 2 * n - 1 - phase;
}

/// Calls `visit(tile)` for each tile, of at most `size`, that `area` divides into.
template <class Visit>
void for_each_tile(Rect area, Size size, Visit&& visit) {
  for (int y = area.rows.begin; y < area.rows.end; y += size.height) {
    for (int x = area.columns.begin; x < area.columns.end; x += size.width) {
      visit(Rect{{x, std::min(x + size.width, area.columns.end)},
                 {y, std::min(y + size.height, area.rows.end)}});
    }
  }
}

}  // namespace morphogen::inline core
