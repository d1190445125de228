// Grows the whole picture at once if its frontier fits the memory, and otherwise window by window.
#include <cmath>

#include "models/growth/frontier/growth.h"
#include "models/growth/frontier/window.h"

namespace morphogen::inline models {
namespace {

Size tiles_of(Size size) {
  return {divide_up(size.width, kGrowthTile), divide_up(size.height, kGrowthTile)};
}

/// How windows are cut from a picture with starts spread evenly over it. Lengths are in tiles.
class WindowSizes {
 public:
  WindowSizes(Size size, int64_t starts, bool guided)
      : size_(size),
        guided_(guided),
        density_(static_cast<double>(std::max<int64_t>(starts, 1)) /
                 static_cast<double>(size.area())) {}

  /// Uncertainty seldom gets further than a few times the distance between starts.
  [[nodiscard]] int margin() const {
    return 2 + static_cast<int>(2.5 / std::sqrt(density_) / kGrowthTile);
  }
  /// With a smaller window, most of the work would be on margins.
  [[nodiscard]] int least_side() const { return 5 * margin(); }

  [[nodiscard]] int64_t bytes(int side) const {
    const Size cells{
        static_cast<int>(std::min<int64_t>(size_.width, int64_t{side} * kGrowthTile)),
        static_cast<int>(std::min<int64_t>(size_.height, int64_t{side} * kGrowthTile))};
    // The cut edges grow inwards like a start in each of their tiles.
    const auto starts =
        static_cast<int64_t>(density_ * static_cast<double>(cells.area())) + 4 * side;
    return window_bytes(cells, starts, guided_) + 4 * tiles_of(size_).area() +
           int64_t{4} * side * kGrowthTile * 96;
  }

  [[nodiscard]] int side_within(int64_t memory) const {
    const Size tiles = tiles_of(size_);
    int side = least_side();
    while (side < std::max(tiles.width, tiles.height) && bytes(side + 1 + side / 16) <= memory)
      side += 1 + side / 16;
    return side;
  }

 private:
  Size size_;
  bool guided_;
  double density_;
};

class WindowedGrowth {
 public:
  WindowedGrowth(const GrowthPlan& plan, int64_t memory,
                 const std::function<void(double)>& progress)
      : plan_(plan),
        tiles_(tiles_of(plan.size)),
        sizes_(plan.size, plan.start_count(), static_cast<bool>(plan.guides)),
        // With room for a window whose frontier is longer than usual.
        side_(sizes_.side_within(memory / 4 * 3)),
        memory_(memory),
        progress_(progress),
        passes_(plan.most_births < plan.size.area() ? 2 : 1) {}

  void grow(const TileSink& sink) {
    if (passes_ == 2) {
      // When to stop depends on the whole picture, so the births are first counted.
      counting_ = true;
      cover([](Rect /*tile*/, const Pigment* /*pigments*/, const Guide* /*guides*/, int /*pitch*/) {
      });
      counting_ = false;
      int64_t born = 0;
      for (const auto& [moment, count] : births_) {
        last_moment_ = moment;
        born += count;
        if (born >= plan_.most_births) break;
      }
    }
    cover(sink);
  }

 private:
  /// A core that comes out uncertain is grown again, with a wider margin.
  void cover(const TileSink& sink) {
    std::vector<std::pair<Rect, int>> left{{whole(tiles_), sizes_.margin()}};
    while (!left.empty()) {
      const Rect area = left.back().first;
      const int margin = left.back().second;
      left.pop_back();
      const int side = std::max(side_ - 2 * margin, margin);
      for_each_tile(area, {side, side}, [&](Rect core) {
        if (!grow_core(core, margin, sink)) left.emplace_back(core, margin + margin / 2);
      });
    }
  }

  bool grow_core(Rect core, int margin, const TileSink& sink) {
    const auto around = [&](Range range, int count) {
      const Range grown = range.grown(margin);
      return !plan_.wrap ? grown.clipped(count) : grown.size() < count ? grown : Range{0, count};
    };
    std::map<Moment, int64_t> births;
    const GrowthWindow window{
        {around(core.columns, tiles_.width), around(core.rows, tiles_.height)},
        core,
        INT64_MAX,
        last_moment_,
        counting_ ? &births : nullptr};
    const auto report = [&](double /*share*/) {
      if (progress_)
        progress_(static_cast<double>(done_) / static_cast<double>(passes_ * tiles_.area()));
    };
    if (!grow_window(plan_, window, sink, memory_, report)) return false;
    for (const auto& [moment, count] : births) births_[moment] += count;
    done_ += core.area();
    return true;
  }

  const GrowthPlan& plan_;
  Size tiles_;
  WindowSizes sizes_;
  int side_;
  int64_t memory_;
  const std::function<void(double)>& progress_;
  int passes_;
  bool counting_ = false;
  std::map<Moment, int64_t> births_;
  Moment last_moment_ = INT64_MAX;
  int64_t done_ = 0;
};

}  // namespace

void grow_frontier(const GrowthPlan& plan, const TileSink& sink, int64_t memory,
                   const std::function<void(double)>& progress) {
  const bool guided = static_cast<bool>(plan.guides);
  const int64_t at_once = frontier_bytes(plan.size, plan.start_count(), guided);
  const bool has_choice = least_frontier_bytes(plan.size, plan.start_count(), guided) < at_once;
  const Rect all = whole(tiles_of(plan.size));
  if (at_once <= memory || !has_choice) {
    try {
      grow_window(plan, {all, all, plan.most_births}, sink, memory, progress);
      return;
    } catch (const FrontierTooLong&) {
      if (!has_choice) throw;
    }
  }
  WindowedGrowth(plan, memory, progress).grow(sink);
}

int64_t frontier_bytes(Size size, int64_t starts, bool guided) {
  return window_bytes(size, starts, guided);
}

int64_t least_frontier_bytes(Size size, int64_t starts, bool guided) {
  const WindowSizes sizes(size, starts, guided);
  return std::min(frontier_bytes(size, starts, guided), sizes.bytes(sizes.least_side()) / 3 * 4);
}

}  // namespace morphogen::inline models
