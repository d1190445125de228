#include "vector/shape.h"

#include <algorithm>
#include <utility>

namespace morphogen::inline vector {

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

void orient(std::vector<Point>& polygon, bool clockwise) {
  int64_t area = 0;
  for (size_t i = 0, before = polygon.size() - 1; i < polygon.size(); before = i++)
    area += int64_t{polygon[before].x + polygon[i].x} * (polygon[i].y - polygon[before].y);
  if ((area > 0) != clockwise) std::reverse(polygon.begin(), polygon.end());
}

}  // namespace morphogen::inline vector
