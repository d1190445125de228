#include "filters/bank.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace morphogen::inline filters {

Stencil::Stencil(int reach_x, int reach_y)
    : shape_{0, reach_x, reach_y},
      weights_(static_cast<size_t>(shape_.width()) * shape_.height()) {}

void Stencil::set(int dx, int dy, double weight) {
  weights_[shape_.index(dx, dy)] = weight;
  weights_[shape_.index(-dx, -dy)] = weight;
}

double Stencil::sum() const {
  return std::accumulate(weights_.begin(), weights_.end(), 0.0);
}

double Stencil::mass() const {
  return std::accumulate(weights_.begin(), weights_.end(), 0.0,
                         [](double sum, double weight) { return sum + std::fabs(weight); });
}

void Stencil::normalise() {
  const double total = sum();
  for (double& weight : weights_) weight /= total;
}

Stencil Stencil::minus(const Stencil& other, double factor) const {
  Stencil result(std::max(shape_.reach_x, other.shape_.reach_x),
                 std::max(shape_.reach_y, other.shape_.reach_y));
  const auto add = [&result](const Stencil& term, double scale) {
    for (int dy = -term.shape_.reach_y; dy <= term.shape_.reach_y; ++dy) {
      for (int dx = -term.shape_.reach_x; dx <= term.shape_.reach_x; ++dx) {
        result.weights_[result.shape_.index(dx, dy)] += scale * term.at(dx, dy);
      }
    }
  };
  add(*this, 1);
  add(other, -factor);
  return result;
}

void Bank::add(const Stencil& stencil, int unit) {
  KernelShape shape = stencil.shape();
  shape.offset = static_cast<int64_t>(taps_.size());
  const int count = shape.width() * shape.height();
  taps_.resize(taps_.size() + count);
  const std::span<int16_t> taps = std::span(taps_).last(count);

  double wanted = 0;
  int64_t given = 0;
  for (int i = 0; i < count / 2; ++i) {
    wanted +=
        unit * stencil.at(i % shape.width() - shape.reach_x, i / shape.width() - shape.reach_y);
    taps[i] = taps[count - 1 - i] = static_cast<int16_t>(std::llround(wanted) - given);
    given += taps[i];
  }
  taps[count / 2] = static_cast<int16_t>(std::llround(unit * stencil.sum()) - 2 * given);

  int negative = 0;
  int positive = 0;
  for (const int tap : taps) (tap < 0 ? negative : positive) += tap;
  least_sum_ = std::min(least_sum_, negative);
  greatest_sum_ = std::max(greatest_sum_, positive);
  reach_x_ = std::max(reach_x_, shape.reach_x);
  reach_y_ = std::max(reach_y_, shape.reach_y);
  shapes_.push_back(shape);
}

}  // namespace morphogen::inline filters
