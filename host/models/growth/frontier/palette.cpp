#include "models/growth/frontier/palette.h"

#include <algorithm>

#include "models/growth/frontier/growth_plan.h"

namespace morphogen::inline models {
namespace {

constexpr int kBoxBits = 8;
constexpr int kBoxesInSide = 32;
static_assert(kFullPigment >> kBoxBits < kBoxesInSide);

Palette::Shade minus(const Palette::Shade& a, const Palette::Shade& b) {
  return {a[0] - b[0], a[1] - b[1], a[2] - b[2]};
}

int dot(const Palette::Shade& a, const Palette::Shade& b) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

}  // namespace

Palette::Shade Palette::Line::nearest(const Shade& colour) const {
  // In Q14.
  const auto share = static_cast<int>(
      (int64_t{std::clamp(dot(minus(colour, from), step), 0, squared_length)} << 14) /
      std::max(squared_length, 1));
  Shade point = from;
  for (int c = 0; c < 3; ++c) point[c] += (step[c] * share + (1 << 13)) >> 14;
  return point;
}

Palette::Palette(std::vector<Shade> shades) : shades_(std::move(shades)) {
  // Two are neighbours unless a third lies within the ball that they span. That always joins them
  // all up.
  for (size_t i = 0; i < shades_.size(); ++i) {
    for (size_t j = i; j < shades_.size(); ++j) {
      const auto between = [&](const Shade& third) {
        return dot(minus(shades_[i], third), minus(shades_[j], third)) < 0;
      };
      const Shade step = minus(shades_[j], shades_[i]);
      if ((i != j || shades_.size() == 1) && std::none_of(shades_.begin(), shades_.end(), between))
        lines_.push_back({shades_[i], step, dot(step, step)});
    }
  }
  nearest_line_.resize(size_t{kBoxesInSide} * kBoxesInSide * kBoxesInSide);
  for (int box = 0; box < std::ssize(nearest_line_); ++box) {
    const auto middle = [](int index) {
      return (2 * (index % kBoxesInSide) + 1) << (kBoxBits - 1);
    };
    const Shade colour{middle(box / (kBoxesInSide * kBoxesInSide)), middle(box / kBoxesInSide),
                       middle(box)};
    int least = INT32_MAX;
    for (size_t i = 0; i < lines_.size(); ++i) {
      const Shade miss = minus(lines_[i].nearest(colour), colour);
      if (dot(miss, miss) >= least) continue;
      least = dot(miss, miss);
      nearest_line_[box] = static_cast<uint16_t>(i);
    }
  }
}

Palette::Shade Palette::kept(const Shade& colour) const {
  const int box =
      ((colour[0] >> kBoxBits) * kBoxesInSide + (colour[1] >> kBoxBits)) * kBoxesInSide +
      (colour[2] >> kBoxBits);
  Shade near = lines_[nearest_line_[box]].nearest(colour);
  for (int c = 0; c < 3; ++c)
    near[c] = std::clamp(colour[c], near[c] - kTolerance, near[c] + kTolerance);
  return near;
}

}  // namespace morphogen::inline models
