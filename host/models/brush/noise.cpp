#include "models/brush/noise.h"

#include <cmath>

#include "models/growth/frontier/birth.h"

namespace morphogen::inline models {
namespace {

float knot_at(uint64_t key, int x, int y) {
  return static_cast<float>(pixel_noise(key, x, y) >> 48) / 32768 - 1;
}

template <class Real>
Real eased(Real from, Real to, Real t) {
  return from + (to - from) * t * t * (3 - 2 * t);
}

/// `mask` wraps the knots' places.
float between_knots(uint64_t key, float x, float y, int mask) {
  const Cell first{static_cast<int>(std::floor(x)), static_cast<int>(std::floor(y))};
  const auto along = [&](int row) {
    return eased(knot_at(key, first.x & mask, row & mask),
                 knot_at(key, (first.x + 1) & mask, row & mask), x - static_cast<float>(first.x));
  };
  return eased(along(first.y), along(first.y + 1), y - static_cast<float>(first.y));
}

}  // namespace

double knotted_noise(uint64_t key, double at, int period) {
  const auto left = static_cast<int>(at);
  return eased<double>(knot_at(key, left % period, 0), knot_at(key, (left + 1) % period, 0),
                       at - left);
}

float knotted_noise(uint64_t key, float x, float y) {
  return between_knots(key, x, y, -1);
}

Plane smooth_noise(Graph& graph, const Plane& out, const NoiseLook& look, Size picture, Rect area) {
  constexpr int kSide = stage::SpreadNoise::kSide;
  constexpr float kFalloff = 0.62F;
  const int knots = kSide >> look.octaves;
  std::vector<int16_t> square;
  run_plainly(
      [&](int x, int y) {
        float sum = 0;
        float say = 1;
        for (int octave = 0; octave < look.octaves; ++octave, say *= kFalloff) {
          const float step = static_cast<float>(knots << octave) / kSide;
          sum += say * between_knots(look.key + octave, step * static_cast<float>(x),
                                     step * static_cast<float>(y), (knots << octave) - 1);
        }
        square.push_back(static_cast<int16_t>(look.amplitude * sum));
      },
      whole({kSide, kSide}));
  std::vector<int16_t> places;
  for (const auto& [range, side] :
       {std::pair{area.columns, picture.width}, {area.rows, picture.height}}) {
    const int64_t repeats = std::max<int64_t>(std::llround(side / (look.knot * knots)), 1);
    for (int i = range.begin; i < range.end; ++i)
      places.push_back(static_cast<int16_t>((2 * modulo(i, side) + 1) * repeats * 128 * kSide /
                                            side % (256 * kSide)));
  }
  graph.add(stage::SpreadNoise{.square = graph.keep(std::move(square)).data(),
                               .places = graph.keep(std::move(places)).data(),
                               .out = out});
  return out;
}

}  // namespace morphogen::inline models
