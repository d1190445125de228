// Outlines as geometry, whatever file they are bound for.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace morphogen::inline vector {

struct Point {
  int32_t x;
  int32_t y;

  bool operator==(const Point&) const = default;
};

/// Closed polygons, stored end to end.
class Polygons {
 public:
  void add(std::span<const Point> polygon);
  /// Takes all of `other`'s, in no particular order.
  void absorb(Polygons& other);

  [[nodiscard]] int64_t points() const { return std::ssize(points_); }

  template <class Visit>
  void for_each(const Visit& visit) const {
    const Point* first = points_.data();
    for (const int32_t count : counts_) {
      visit(std::span(first, count));
      first += count;
    }
  }

 private:
  std::vector<Point> points_;
  std::vector<int32_t> counts_;
};

/// A patch of ink. Its outline runs clockwise as seen and its holes the other way, so that patches
/// which overlap can be filled together by the non-zero rule.
struct Shape {
  std::vector<Point> outline;
  Polygons holes;
};

/// Makes a closed polygon run the given way.
void orient(std::vector<Point>& polygon, bool clockwise);

}  // namespace morphogen::inline vector
