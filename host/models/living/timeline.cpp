#include "models/living/timeline.h"

#include <algorithm>

namespace morphogen::inline models {
namespace {

Size stacked(Size grid, int64_t frames) {
  if (frames * grid.height > INT32_MAX)
    throw UsageError("--loop: it would have to keep too many states; give --animate fewer frames");
  return {grid.width, static_cast<int>(frames * grid.height)};
}

}  // namespace

Timeline::Timeline(Size grid, int planes, int64_t frames, const Context& context)
    : grid_(grid), states_(stacked(grid, frames), planes, context.spill(0)) {}

void Timeline::add(const StateBlend& moment) {
  const int first = static_cast<int>(changes_.size()) * grid_.height;
  std::vector<int16_t> row = moment.from->blank_row();
  std::vector<int16_t> before = states_.blank_row();
  std::vector<int16_t> spare;
  int64_t change = changes_.empty() ? 0 : changes_.back();
  for (int y = 0; y < grid_.height; ++y) {
    moment.read(y, row.data(), spare);
    states_.write(first + y, row.data());
    if (first == 0) continue;
    states_.read(first - grid_.height + y, before.data());
    for (int x = 0; x < grid_.width; ++x) change += magnitude(row[x] - before[x]);
  }
  changes_.push_back(change);
}

StateBlend Timeline::at(double share) const {
  const double wanted = share * static_cast<double>(changes_.back());
  const auto after = static_cast<int>(
      std::ranges::lower_bound(changes_, wanted, {},
                               [](int64_t change) { return static_cast<double>(change); }) -
      changes_.begin());
  if (after == 0) return {&states_};
  const auto begun = static_cast<double>(changes_[after - 1]);
  return {&states_, (after - 1) * grid_.height, &states_, after * grid_.height,
          (wanted - begun) / (static_cast<double>(changes_[after]) - begun)};
}

}  // namespace morphogen::inline models
