#include "models/pen/sketchpad.h"

namespace morphogen::inline models {
namespace {

constexpr int kPlacesInCell = 64;
constexpr int kOneStroke = kPlacesInCell * kPlacesInCell;
constexpr int kMostStrokesInCell = 3;

}  // namespace

float CellValues::share_at(PenPoint at) const {
  const float x = std::clamp(at.x - 0.5F, 0.0F, static_cast<float>(size.width - 1));
  const float y = std::clamp(at.y - 0.5F, 0.0F, static_cast<float>(size.height - 1));
  const Cell cell{static_cast<int>(x), static_cast<int>(y)};
  const int16_t* above = &values[int64_t{cell.y} * size.width + cell.x];
  const int16_t* below = cell.y + 1 < size.height ? above + size.width : above;
  const int next = cell.x + 1 < size.width ? 1 : 0;
  const auto along = [&](const int16_t* row) {
    return static_cast<float>(row[0]) +
           (x - static_cast<float>(cell.x)) * static_cast<float>(row[next] - row[0]);
  };
  return (along(above) + (y - static_cast<float>(cell.y)) * (along(below) - along(above))) *
         (1.0F / kWhite);
}

std::optional<float> StrokeMap::distance(PenPoint from, PenPoint direction, float reach) const {
  // Short enough that it seldom steps over a stroke.
  constexpr float kStride = 0.6F;
  for (int i = 0; kStride * static_cast<float>(i - 1) < reach; ++i) {
    const PenPoint at = from + direction * (kStride * static_cast<float>(i));
    if (!places_.holds(at)) break;
    const Cell cell{static_cast<int>(at.x), static_cast<int>(at.y)};
    const int place = places_.values[int64_t{cell.y} * places_.size.width + cell.x];
    if (place == 0) continue;
    const int right = place % kPlacesInCell;
    const int down = place / kPlacesInCell % kPlacesInCell;
    const PenPoint found{static_cast<float>(cell.x) + static_cast<float>(right) / kPlacesInCell,
                         static_cast<float>(cell.y) + static_cast<float>(down) / kPlacesInCell};
    const float away = (found - from).dot(direction);
    if (away >= 0 && away <= reach) return away;
  }
  return std::nullopt;
}

bool StrokeMap::is_full_at(PenPoint at) const {
  return places_.nearest(at) >= kMostStrokesInCell * kOneStroke;
}

void StrokeMap::add(PenPoint from, PenPoint to) {
  for (const float share : {0.0F, 0.33F, 0.67F}) {
    const PenPoint at = from + (to - from) * share;
    if (!places_.holds(at)) continue;
    const auto within = [](float place) {
      return static_cast<int>((place - std::floor(place)) * kPlacesInCell);
    };
    const int64_t index = places_.index_of(at);
    const bool enters = replaced_.empty() || replaced_.back().first != index;
    replaced_.emplace_back(index, places_.values[index]);
    const int strokes =
        std::min(places_.values[index] / kOneStroke + (enters ? 1 : 0), kMostStrokesInCell);
    places_.values[index] =
        static_cast<int16_t>(strokes * kOneStroke + within(at.y) * kPlacesInCell + within(at.x));
  }
}

void StrokeMap::add(const PenStroke& stroke) {
  for (size_t i = 1; i < stroke.size(); ++i) add(stroke[i - 1], stroke[i]);
}

void StrokeMap::take_back() {
  for (; !replaced_.empty(); replaced_.pop_back())
    places_.values[replaced_.back().first] = replaced_.back().second;
}

void lay_ink(CellValues& inked, const PenStroke& stroke) {
  for (size_t i = 1; i < stroke.size(); ++i) {
    const PenPoint from = stroke[i - 1];
    const PenPoint way = stroke[i] - from;
    const float inverse = 1 / std::max(way.dot(way), 1e-6F);
    const auto near = [](float a, float b, int limit) {
      return Range{static_cast<int>(std::min(a, b) - 0.4F),
                   static_cast<int>(std::max(a, b) + 0.4F) + 1}
          .clipped(limit);
    };
    const Range columns = near(from.x, stroke[i].x, inked.size.width);
    const Range rows = near(from.y, stroke[i].y, inked.size.height);
    for (int y = rows.begin; y < rows.end; ++y) {
      for (int x = columns.begin; x < columns.end; ++x) {
        const PenPoint corner = PenPoint{static_cast<float>(x), static_cast<float>(y)} - from;
        int bits = 0;
        for (int bit = 0; bit < 16; ++bit) {
          // No two share a row or a column, so that level strokes are measured as well as any.
          const PenPoint at = corner + PenPoint{static_cast<float>(bit) + 0.5F,
                                                static_cast<float>(5 * bit & 15) + 0.5F} *
                                           (1.0F / 16);
          const PenPoint rest = at - way * std::min(std::max(at.dot(way) * inverse, 0.0F), 1.0F);
          bits |= rest.dot(rest) < 0.25F ? 1 << bit : 0;
        }
        int16_t& cell = inked.values[int64_t{y} * inked.size.width + x];
        cell = static_cast<int16_t>(cell | bits);
      }
    }
  }
}

}  // namespace morphogen::inline models
