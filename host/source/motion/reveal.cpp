#include "source/motion/reveal.h"

#include <queue>

#include "core/exact_math.h"
#include "core/noise.h"
#include "source/survey.h"

namespace morphogen::inline source {
namespace {

/// From -1 to 1, and smooth over so many cells.
double smooth_noise(uint32_t key, int x, int y, int spacing) {
  const auto corner = [&](int right, int down) {
    return noise_at(key, x / spacing + right, y / spacing + down) / 2147483648.0 - 1;
  };
  const auto between = [spacing](double first, double second, int place) {
    const double t = 1.0 * (place % spacing) / spacing;
    return first + (second - first) * t * t * (3 - 2 * t);
  };
  return between(between(corner(0, 0), corner(1, 0), x), between(corner(0, 1), corner(1, 1), x), y);
}

/// How long the front takes to cross a cell. It is uneven at every scale, so lobes bear lobes.
double crossing_time(uint32_t key, int x, int y) {
  constexpr double kUnevenness = 0.9;
  double sum = 0;
  for (const int spacing : {3, 7, 17, 41}) sum += smooth_noise(subkey(key, spacing), x, y, spacing);
  return exact::exp(kUnevenness * sum);
}

/// The shortest times from the start, by Dijkstra's method, which is sequential.
ToneMap arrivals_from(Size size, RelativePoint start, uint32_t key) {
  using Arrival = std::pair<float, int>;
  std::vector<float> times(size.area(), -1);
  std::priority_queue<Arrival, std::vector<Arrival>, std::greater<>> front;
  front.emplace(0, std::min(static_cast<int>(start.y * size.height), size.height - 1) * size.width +
                       std::min(static_cast<int>(start.x * size.width), size.width - 1));
  float last = 0;
  while (!front.empty()) {
    const auto [time, index] = front.top();
    front.pop();
    if (times[index] >= 0) continue;
    times[index] = last = time;
    const Cell cell{index % size.width, index / size.width};
    const double crossing = crossing_time(key, cell.x, cell.y);
    for (int near = 0; near < 9; ++near) {
      const Cell next{cell.x + near % 3 - 1, cell.y + near / 3 - 1};
      if (whole(size).holds(next.x, next.y) && times[next.y * size.width + next.x] < 0)
        front.emplace(time + crossing * (near % 2 == 0 ? std::sqrt(2.0) : 1),
                      next.y * size.width + next.x);
    }
  }
  ToneMap map{size, std::vector<int16_t>(times.size())};
  std::ranges::transform(times, map.tones.begin(), [last](float time) {
    return static_cast<int16_t>(last > 0 ? kWhite * time / last : 0);
  });
  return map;
}

}  // namespace

Reveal::Reveal(Size size, RelativePoint start, uint64_t seed) : size_(size) {
  const Size half{divide_up(size.width, 2), divide_up(size.height, 2)};
  arrivals_ = std::make_shared<ToneMap>(arrivals_from(half, start, ~seed_key(seed)));
}

ToneMap Reveal::at(double share, const Context& context) const {
  // The front's depth, as a share of its whole way. Marks thin out within it.
  constexpr double kDepth = 0.05;
  const double first = share * (1 + kDepth) / kDepth;
  return product_map({{Field::Kind::map, first, first - 1 / kDepth, arrivals_}}, 0, size_, context);
}

}  // namespace morphogen::inline source
