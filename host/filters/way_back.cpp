#include "filters/way_back.h"

#include <algorithm>

namespace morphogen::inline filters {

WayBack::Step WayBack::at(Step place) const {
  if (steps_.empty()) return {};
  const float x =
      std::clamp(place.real() * covered_.real() - 0.5F, 0.0F, static_cast<float>(size_.width - 1));
  const float y =
      std::clamp(place.imag() * covered_.imag() - 0.5F, 0.0F, static_cast<float>(size_.height - 1));
  const Cell first{static_cast<int>(x), static_cast<int>(y)};
  const auto along = [&](int row) {
    const Step* line = &steps_[size_t{1} * row * size_.width];
    return line[first.x] + (line[std::min(first.x + 1, size_.width - 1)] - line[first.x]) *
                               (x - static_cast<float>(first.x));
  };
  const Step above = along(first.y);
  return above + (along(std::min(first.y + 1, size_.height - 1)) - above) *
                     (y - static_cast<float>(first.y));
}

void WayBack::for_each(const std::function<void(Step, Step)>& visit) const {
  for (int y = 0; y < size_.height; ++y) {
    for (int x = 0; x < size_.width; ++x) {
      visit({(static_cast<float>(x) + 0.5F) / covered_.real(),
             (static_cast<float>(y) + 0.5F) / covered_.imag()},
            steps_[size_t{1} * y * size_.width + x]);
    }
  }
}

WayBack WayBack::changed(const std::function<Step(Step, Step)>& change) const {
  std::vector<Step> steps;
  steps.reserve(steps_.size());
  for_each([&](Step place, Step step) { steps.push_back(change(place, step)); });
  return {size_, covered_, std::move(steps)};
}

WayBack WayBack::followed_by(const WayBack& earlier) const {
  if (steps_.empty()) return earlier;
  return changed([&](Step place, Step step) { return step + earlier.at(step + place); });
}

}  // namespace morphogen::inline filters
