#include "vector/plot.h"

#include <cmath>

#include "vector/tracer.h"

namespace morphogen::inline vector {
namespace {

double distance_between(Point a, Point b) {
  const double across = b.x - a.x;
  const double down = b.y - a.y;
  return std::sqrt(across * across + down * down) / Tracer::kUnits;
}

/// Narrows `part`, of the way from one place to another, to where that is from 0 to `length`.
void keep_within(double from, double to, double length, std::pair<double, double>& part) {
  if (from == to) {
    if (from < 0 || from > length) part.second = -1;
    return;
  }
  const double at_start = -from / (to - from);
  const double at_end = (length - from) / (to - from);
  part = {std::max(part.first, std::min(at_start, at_end)),
          std::min(part.second, std::max(at_start, at_end))};
}

}  // namespace

std::vector<Polyline> cut_to(std::vector<Polyline> strokes, Rect area) {
  std::vector<Polyline> kept;
  for (Polyline& given : strokes) {
    Polyline stroke = std::move(given);
    for (Point& point : stroke)
      point = {point.x - area.columns.begin * Tracer::kUnits,
               point.y - area.rows.begin * Tracer::kUnits};
    bool goes_on = false;
    for (size_t i = 1; i < stroke.size(); ++i) {
      const Point from = stroke[i - 1];
      const Point to = stroke[i];
      std::pair part{0.0, 1.0};
      keep_within(from.x, to.x, area.columns.size() * Tracer::kUnits, part);
      keep_within(from.y, to.y, area.rows.size() * Tracer::kUnits, part);
      const auto at = [&](double share) {
        return Point{from.x + static_cast<int>(std::lround(share * (to.x - from.x))),
                     from.y + static_cast<int>(std::lround(share * (to.y - from.y)))};
      };
      const bool shows = part.first < part.second;
      if (shows && !goes_on) kept.push_back({at(part.first)});
      if (shows) kept.back().push_back(at(part.second));
      goes_on = shows && part.second == 1;
    }
  }
  return kept;
}

PenTravel travel_of(const std::vector<Polyline>& strokes) {
  PenTravel travel;
  for (size_t s = 0; s < strokes.size(); ++s) {
    if (s > 0) travel.up += distance_between(strokes[s - 1].back(), strokes[s].front());
    for (size_t i = 1; i < strokes[s].size(); ++i)
      travel.down += distance_between(strokes[s][i - 1], strokes[s][i]);
  }
  return travel;
}

}  // namespace morphogen::inline vector
