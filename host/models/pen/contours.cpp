#include "models/pen/contours.h"

#include <utility>

#include "core/threads.h"

namespace morphogen::inline models {
namespace {

/// The slope of tone, in shares of white for each cell, at which a contour starts with a detail of
/// 1; and the share of that at which it stops.
constexpr float kStartingSlope = 0.045F;
constexpr float kStoppingShare = 0.5F;
/// A contour lies on the dark side of its edge, and only where that needs some ink.
constexpr float kTowardsDark = 0.7F;
constexpr float kLightestInked = 0.8F;
constexpr size_t kShortestContour = 6;
constexpr float kNearestContours = 0.8F;
/// The cosine of the sharpest turn in one step.
constexpr float kSharpestTurn = 0.7F;

class ContourTracer {
 public:
  ContourTracer(const CellValues& tones, const CellValues* detail, float greatest, StrokeMap& map)
      : tones_(tones), detail_(detail), greatest_(greatest), map_(map) {}

  std::vector<PenStroke> trace_all() {
    std::vector<PenStroke> strokes;
    for (const auto& [strength, start] : starts()) {
      stop_if_cancelled();
      PenStroke stroke = follow(start, -1);
      std::ranges::reverse(stroke);
      const PenStroke rest = follow(start, 1);
      if (stroke.empty() || rest.empty() || stroke.size() + rest.size() <= kShortestContour) {
        map_.take_back();
        continue;
      }
      stroke.insert(stroke.end(), rest.begin() + 1, rest.end());
      smooth(stroke);
      map_.take_back();
      map_.add(stroke);
      map_.keep();
      strokes.push_back(std::move(stroke));
    }
    return strokes;
  }

 private:
  [[nodiscard]] PenPoint slope_at(PenPoint at) const {
    const auto across = [&](PenPoint by) {
      return tones_.share_at(at + by) - tones_.share_at(at - by);
    };
    return {across({0.5F, 0}), across({0, 0.5F})};
  }

  /// 1 where a contour may just start.
  [[nodiscard]] float strength_of(PenPoint at, float slope) const {
    const float share = detail_ != nullptr ? static_cast<float>(detail_->nearest(at)) / kWhite : 1;
    return slope * greatest_ * share / kStartingSlope;
  }

  /// Moves across an edge, towards where it is steepest.
  [[nodiscard]] PenPoint steepest_near(PenPoint at, PenPoint uphill) const {
    const auto tone = [&](float by) { return tones_.share_at(at + uphill * by); };
    const float before = tone(-0.5F) - tone(-1.5F);
    const float here = tone(0.5F) - tone(-0.5F);
    const float after = tone(1.5F) - tone(0.5F);
    const float shift = (after - before) / (2 * std::max(2 * here - before - after, 1e-4F));
    return at + uphill * std::clamp(shift, -0.5F, 0.5F);
  }

  [[nodiscard]] std::vector<std::pair<float, PenPoint>> starts() const {
    std::vector<std::pair<float, PenPoint>> found;
    const int width = tones_.size.width;
    for (int y = 1; y + 1 < tones_.size.height; y += 2) {
      const int16_t* row = &tones_.values[int64_t{y} * width];
      for (int x = 1; x + 1 < width; ++x) {
        const PenPoint at{static_cast<float>(x) + 0.5F, static_cast<float>(y) + 0.5F};
        const PenPoint slope = PenPoint{static_cast<float>(row[x + 1] - row[x - 1]),
                                        static_cast<float>(row[x + width] - row[x - width])} *
                               (0.5F / kWhite);
        const float strength = strength_of(at, slope.length());
        if (strength < 1) continue;
        const PenPoint steepest = steepest_near(at, slope.unit());
        if ((steepest - at).length() < 0.49F) found.emplace_back(strength, steepest);
      }
    }
    std::ranges::stable_sort(found, std::greater(), &std::pair<float, PenPoint>::first);
    return found;
  }

  /// One way from a place on an edge.
  PenStroke follow(PenPoint at, float sense) {
    // A stroke must not take its own last points for another's.
    constexpr size_t kRecent = 3;
    PenStroke points;
    for (PenPoint heading{}; tones_.holds(at);) {
      const PenPoint slope = slope_at(at);
      const PenPoint uphill = slope.unit();
      const PenPoint along = uphill.normal() * sense;
      const PenPoint drawn = at - uphill * kTowardsDark;
      if (strength_of(at, slope.length()) < kStoppingShare || !tones_.holds(drawn) ||
          (!points.empty() && along.dot(heading) < kSharpestTurn) ||
          tones_.share_at(at - uphill * 1.5F) > kLightestInked ||
          map_.distance(drawn, uphill, kNearestContours) ||
          map_.distance(drawn, uphill * -1, kNearestContours) ||
          std::ssize(points) > tones_.size.width + tones_.size.height)
        break;
      points.push_back(drawn);
      if (const size_t count = points.size(); count > 2 * kRecent)
        map_.add(points[count - kRecent - 1], points[count - kRecent]);
      heading = along;
      at = steepest_near(at + along, uphill);
    }
    return points;
  }

  static void smooth(PenStroke& stroke) {
    for (int round = 0; round < 2; ++round) {
      PenPoint before = stroke[0];
      for (size_t i = 1; i + 1 < stroke.size(); ++i)
        before = std::exchange(stroke[i], (before + stroke[i] * 2 + stroke[i + 1]) * 0.25F);
    }
  }

  const CellValues& tones_;
  const CellValues* detail_;
  float greatest_;
  StrokeMap& map_;
};

}  // namespace

std::vector<PenStroke> trace_contours(const CellValues& tones, const CellValues* detail,
                                      float greatest_detail, StrokeMap& map) {
  return ContourTracer(tones, detail, greatest_detail, map).trace_all();
}

}  // namespace morphogen::inline models
