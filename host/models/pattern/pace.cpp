#include "models/pattern/pace.h"

#include <algorithm>

#include "core/fixed.h"

namespace morphogen::inline models {
namespace {

struct Glimpse {
  double moment;
  Raster picture;
  int64_t change = 0;  ///< Since the glimpse before.
};

int64_t change_between(const Raster& a, const Raster& b) {
  int64_t change = 0;
  for (size_t i = 0; i < a.bytes.size(); ++i) change += magnitude(a.bytes[i] - b.bytes[i]);
  return change;
}

}  // namespace

Pace::Pace(const std::function<Raster(double)>& picture_at, int looks) {
  std::vector<Glimpse> glimpses{{0, picture_at(0)}, {1, picture_at(1)}};
  while (std::ssize(glimpses) < looks) {
    auto after =
        std::ranges::max_element(glimpses.begin() + 1, glimpses.end(), {}, &Glimpse::change);
    const double moment = (after[-1].moment + after->moment) / 2;
    const auto middle = glimpses.insert(after, {moment, picture_at(moment)});
    for (after = middle; after != middle + 2; ++after)
      after->change = change_between(after[-1].picture, after->picture);
  }
  for (const Glimpse& glimpse : glimpses) {
    moments_.push_back(glimpse.moment);
    changes_.push_back(static_cast<double>(glimpse.change) +
                       (changes_.empty() ? 0 : changes_.back()));
  }
}

double Pace::moment_of(double share) const {
  if (share <= 0 || share >= 1 || changes_.back() == 0) return std::clamp(share, 0.0, 1.0);
  const double wanted = share * changes_.back();
  const auto after = std::ranges::lower_bound(changes_, wanted) - changes_.begin();
  const double part = (wanted - changes_[after - 1]) / (changes_[after] - changes_[after - 1]);
  return moments_[after - 1] + part * (moments_[after] - moments_[after - 1]);
}

}  // namespace morphogen::inline models
