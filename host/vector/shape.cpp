#include "vector/shape.h"

#include <algorithm>
#include <tuple>
#include <utility>

namespace morphogen {

void Polygons::add(std::span<const Point> polygon) {
  if (polygon.empty()) return;
  points_.insert(points_.end(), polygon.begin(), polygon.end());
  counts_.push_back(static_cast<int32_t>(polygon.size()));
}

void Polygons::absorb(Polygons& other) {
  if (points() < other.points()) std::swap(*this, other);
  points_.insert(points_.end(), other.points_.begin(), other.points_.end());
  counts_.insert(counts_.end(), other.counts_.begin(), other.counts_.end());
  other = {};
}

std::vector<Point> simplified(std::span<const Point> polygon, double tolerance, bool clockwise) {
  // Douglas and Peucker's simplification, in order along the outline.
  constexpr size_t kLongStretch = 256;
  const size_t count = polygon.size();
  std::vector<Point> kept{polygon[0]};
  std::vector<size_t> ends{count, count / 2};
  for (size_t from = 0; !ends.empty();) {
    const Point a = polygon[from];
    const Point b = polygon[ends.back() % count];
    const double dx = b.x - a.x;
    const double dy = b.y - a.y;
    double worst = tolerance * tolerance;
    size_t split = 0;
    for (size_t i = from + 1; i < ends.back(); ++i) {
      const double px = polygon[i].x - a.x;
      const double py = polygon[i].y - a.y;
      const double t = std::clamp((px * dx + py * dy) / std::max(dx * dx + dy * dy, 1.0), 0.0, 1.0);
      const double stray = (px - t * dx) * (px - t * dx) + (py - t * dy) * (py - t * dy);
      if (stray > worst) std::tie(worst, split) = std::pair(stray, i);
    }
    if (split > 0) {
      // Halving a long stretch keeps the work from growing as its square.
      ends.push_back(ends.back() - from > kLongStretch ? (from + ends.back()) / 2 : split);
      continue;
    }
    from = ends.back();
    ends.pop_back();
    if (from < count) kept.push_back(b);
  }
  if (kept.size() < 3) return {};
  int64_t area = 0;
  for (size_t i = 0, before = kept.size() - 1; i < kept.size(); before = i++)
    area += int64_t{kept[before].x + kept[i].x} * (kept[i].y - kept[before].y);
  if ((area > 0) != clockwise) std::reverse(kept.begin(), kept.end());
  return kept;
}

}  // namespace morphogen
