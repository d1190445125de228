#include <algorithm>
#include <array>
#include <numeric>

#include "core/noise.h"
#include "core/threads.h"
#include "models/pen/dots.h"

namespace morphogen::inline models {

namespace {

constexpr float kDotsInTone = kMostDotsInCell / kWhite;

/// The dots, row by row of their cells.
class FiledDots {
 public:
  explicit FiledDots(const CellValues& cells) : cells_(cells), ends_(cells.size.area() + 1) {}

  void file(const std::vector<PenPoint>& dots) {
    std::ranges::fill(ends_, 0);
    for (const PenPoint dot : dots) ++ends_[cells_.index_of(dot)];
    std::exclusive_scan(ends_.begin(), ends_.end(), ends_.begin(), int64_t{0});
    dots_.resize(dots.size());
    for (const PenPoint dot : dots) dots_[ends_[cells_.index_of(dot)]++] = dot;
  }

  [[nodiscard]] const std::vector<PenPoint>& all() const { return dots_; }

  /// The first in this cell, or after it.
  [[nodiscard]] int64_t first_from(int x, int y) const {
    const int64_t cell = int64_t{y} * cells_.size.width + x;
    return cell > 0 ? ends_[cell - 1] : 0;
  }

 private:
  const CellValues& cells_;
  std::vector<int64_t> ends_;
  std::vector<PenPoint> dots_;
};

/// Each cell has a threshold, from a sequence that leaves no area with too many low ones. So the
/// count is right everywhere, and a dot does not depend on far parts of the picture.
std::vector<PenPoint> first_dots(const CellValues& density, uint32_t key) {
  // The inverses of the plastic number and of its square, over 2^32.
  constexpr uint32_t kPerColumn = 3242174889U;
  constexpr uint32_t kPerRow = 2447445414U;
  std::vector<PenPoint> dots;
  for (int y = 0; y < density.size.height; ++y) {
    for (int x = 0; x < density.size.width; ++x) {
      const uint32_t threshold =
          key + kPerColumn * static_cast<uint32_t>(x) + kPerRow * static_cast<uint32_t>(y);
      const float wanted =
          kDotsInTone * static_cast<float>(density.values[int64_t{y} * density.size.width + x]);
      const auto count = static_cast<int>(wanted + static_cast<float>(threshold >> 16) / 65536);
      for (int i = 0; i < count; ++i) {
        const uint32_t noise = noise_at(subkey(key, i), x, y);
        dots.push_back({static_cast<float>(x) + static_cast<float>(noise & 255) / 256,
                        static_cast<float>(y) + static_cast<float>(noise >> 24) / 256});
      }
    }
  }
  return dots;
}

/// A dot is pushed by its neighbours, and pulled alike by the dots that should be round it.
PenPoint moved(PenPoint dot, const FiledDots& filed, const CellValues& density, float pace) {
  constexpr float kLeastDensity = 0.01F;
  // In the gaps that such dots would have on a square grid.
  constexpr float kReach = 1.75F;
  constexpr float kLongestMove = 0.3F;
  const float own = kMostDotsInCell * density.share_at(dot);
  const float gap = 1 / std::sqrt(std::max(own, kLeastDensity));
  const float reach = kReach * gap;
  const float inverse = 1 / reach;
  const auto push = [inverse](PenPoint away) {
    const float length = away.length();
    const float nearness = std::max(1 - length * inverse, 0.0F);
    return away * (nearness * nearness / (length + 1e-3F));
  };
  const auto near = [reach](float place) {
    return Range{static_cast<int>(std::floor(place - reach)), static_cast<int>(place + reach) + 1};
  };
  const Size size = density.size;
  const Range columns = near(dot.x);
  const Range inside = columns.clipped(size.width);
  PenPoint force;
  for (int y = near(dot.y).begin; y < near(dot.y).end; ++y) {
    const bool is_inside = y >= 0 && y < size.height;
    if (is_inside) {
      for (int64_t i = filed.first_from(inside.begin, y); i < filed.first_from(inside.end, y); ++i)
        force = force + push(dot - filed.all()[i]);
    }
    // Only the difference from its own density counts, so that the cells' grid pulls nothing.
    for (int x = columns.begin; x < columns.end; ++x) {
      const float there =
          is_inside && x >= inside.begin && x < inside.end
              ? kDotsInTone * static_cast<float>(density.values[int64_t{y} * size.width + x])
              : 0;
      if (std::abs(own - there) < own / 64) continue;
      force =
          force + push(dot - PenPoint{static_cast<float>(x) + 0.5F, static_cast<float>(y) + 0.5F}) *
                      (own - there);
    }
  }
  const PenPoint to = dot + force * (gap * std::min(pace, kLongestMove / (force.length() + 1e-6F)));
  return {std::clamp(to.x, 0.01F, static_cast<float>(size.width) - 0.01F),
          std::clamp(to.y, 0.01F, static_cast<float>(size.height) - 0.01F)};
}

}  // namespace

double dots_for_coverage(double coverage) {
  // Up to the second, no two dots overlap. The rest give their coverage to within 0.015.
  constexpr std::array<std::array<double, 2>, 8> kCoverageAndDots{{{0, 0},
                                                                   {0.55, 0.7},
                                                                   {0.7, 0.9},
                                                                   {0.8, 1.06},
                                                                   {0.88, 1.22},
                                                                   {0.94, 1.4},
                                                                   {0.98, 1.62},
                                                                   {1, kMostDotsInCell}}};
  size_t i = 1;
  while (i + 1 < kCoverageAndDots.size() && kCoverageAndDots[i][0] < coverage) ++i;
  const auto [low, few] = kCoverageAndDots[i - 1];
  const auto [high, many] = kCoverageAndDots[i];
  return few + (many - few) * (coverage - low) / (high - low);
}

std::vector<PenPoint> spread_dots(const CellValues& density, uint32_t key, int steps,
                                  const std::function<void(double)>& report) {
  constexpr float kPace = 0.55F;
  std::vector<PenPoint> dots = first_dots(density, key);
  FiledDots filed(density);
  for (int step = 0; step < steps; ++step) {
    report(1.0 * step / steps);
    filed.file(dots);
    // The last steps are shorter, so that the dots come to rest.
    const float pace = kPace * std::min(static_cast<float>(steps - step + 1) / 5, 1.0F);
    parallel_ranges({0, density.size.height}, 4, [&](Range rows) {
      for (int64_t i = filed.first_from(0, rows.begin); i < filed.first_from(0, rows.end); ++i)
        dots[i] = moved(filed.all()[i], filed, density, pace);
    });
  }
  return dots;
}

}  // namespace morphogen::inline models
