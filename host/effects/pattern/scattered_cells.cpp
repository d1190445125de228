#include "effects/pattern/scattered_cells.h"

#include <cmath>
#include <numeric>
#include <utility>

#include "core/noise.h"
#include "core/threads.h"

namespace morphogen::inline effects {
namespace {

constexpr int kFullWeight = 256;

/// Wide enough that some point nearly always lies within it.
constexpr double kDrawingReach = 2.5;
/// Nothing counts that lies within this of the reach.
constexpr double kRim = 0.01;
constexpr int kPointsInPiece = 1 << 14;

int square_of(uint32_t key, int point, int count) {
  return static_cast<int>(uint64_t{noise_at(key, point, 0)} * count >> 32);
}

}  // namespace

int64_t ScatteredCells::bytes(Size grid) {
  // Thirteen numbers, a place among the flips, and a tone.
  return grid.area() * int64_t{14 * sizeof(int32_t) + sizeof(int16_t)};
}

ScatteredCells::ScatteredCells(const PatternOptions& options, const Neighbourhoods& neighbourhoods,
                               Size grid)
    : options_(options),
      neighbourhoods_(neighbourhoods),
      grid_(grid),
      reach_(neighbourhoods.greatest_radius() + 1),
      starts_(grid.area() + 1),
      states_(grid.area() + kAtOnce) {
  for (auto* values : {&xs_, &ys_, &scales_, &turns_x_, &turns_y_})
    values->resize(states_.size(), 1);
  for (auto* values : {&biases_, &margins_, &totals_[0], &totals_[1], &living_[0], &living_[1]})
    values->resize(states_.size());
  const std::array ellipses{neighbourhoods.inner(1, {1, 0}), neighbourhoods.outer(1, {1, 0})};
  for (int i = 0; i < 2; ++i) {
    const double middle = kFullWeight * ellipses[i].least_radius() / 2;
    falloffs_[i] = {static_cast<float>(middle),
                    static_cast<float>(middle * ellipses[i].level({1, 0})),
                    static_cast<float>(middle * ellipses[i].level({0, 1}))};
  }

  const auto count = static_cast<int>(grid.area());
  const uint32_t key = seed_key(options.seed);
  for (int i = 0; i < count; ++i) {
    if (i % 65536 == 0) stop_if_cancelled();
    ++starts_[square_of(key, i, count)];
  }
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  std::vector<int32_t> numbers(count);
  for (int i = 0; i < count; ++i) {
    if (i % 65536 == 0) stop_if_cancelled();
    numbers[--starts_[square_of(key, i, count)]] = i;
  }
  parallel_ranges({0, count}, kPointsInPiece, [&](Range points) { place_points(points, numbers); });
}

void ScatteredCells::place_points(Range points, const std::vector<int32_t>& numbers) {
  constexpr double kFine = 1024;
  const auto view = [&](const Field& field, double factor) {
    return FieldView(field.scaled(factor), Stretch::over(grid_));
  };
  const FieldView scale = view(options_.scale, kFine);
  const FieldView rotate = view(options_.rotate, kFine);
  const FieldView inner_bias = view(options_.inner_bias, kPatternUnit);
  const FieldView outer_bias = view(options_.outer_bias, kPatternUnit);
  const FieldView start =
      view(options_.start ? Field{Field::Kind::map, -1, 1, options_.start} : Field(), kFine);
  const uint32_t key = seed_key(options_.seed);
  double degrees = NAN;
  exact::Direction turn{};
  for (int i = points.begin; i < points.end; ++i) {
    if (i % 65536 == 0) stop_if_cancelled();
    const auto [y, x] =
        std::div(square_of(key, numbers[i], static_cast<int>(grid_.area())), grid_.width);
    const uint32_t bits = noise_at(key, numbers[i], 1);
    if (const double here = static_cast<double>(rotate.at(x, y)) / kFine; here != degrees)
      turn = exact::direction(degrees = here);
    xs_[i] = static_cast<float>(x + (bits & 255) / 256.0);
    ys_[i] = static_cast<float>(y + (bits >> 8 & 255) / 256.0);
    scales_[i] = static_cast<float>(static_cast<double>(scale.at(x, y)) / kFine);
    turns_x_[i] = static_cast<float>(turn.x);
    turns_y_[i] = static_cast<float>(turn.y);
    biases_[i] = static_cast<int32_t>(inner_bias.at(x, y) - outer_bias.at(x, y));
    states_[i] = (options_.start ? start.at(x, y) > 0 : bits >> 31 != 0) ? 1 : 0;
  }
}

Range ScatteredCells::points_in(Range rows) const {
  return {starts_[size_t{1} * rows.begin * grid_.width],
          starts_[size_t{1} * rows.end * grid_.width]};
}

template <class Visit>
void ScatteredCells::for_each_near(Offset place, double reach, Range rows,
                                   const Visit& visit) const {
  const auto squares = [&](double centre, double half, int limit) {
    const Range range{static_cast<int>(std::floor(centre - half)),
                      static_cast<int>(centre + half) + 1};
    return options_.wrap ? range : range.clipped(limit);
  };
  const Range ys = squares(place.y, reach, grid_.height);
  for (int any_y = ys.begin; any_y < ys.end; ++any_y) {
    const int y = fold(any_y, grid_.height, Edge::wrap);
    if (y < rows.begin || y >= rows.end) continue;
    const double nearest = std::max(std::fabs(any_y + 0.5 - place.y) - 0.5, 0.0);
    const Range xs =
        squares(place.x, std::sqrt(std::max(reach * reach - nearest * nearest, 0.0)), grid_.width);
    for (int any_x = xs.begin; any_x < xs.end;) {
      const int x = fold(any_x, grid_.width, Edge::wrap);
      const int count = std::min(xs.end - any_x, grid_.width - x);
      const int32_t* first = &starts_[size_t{1} * y * grid_.width + x];
      visit(Run{{first[0], first[count]}, {x, y}, {any_x - place.x, any_y - place.y}});
      any_x += count;
    }
  }
}

std::array<int32_t, 2> ScatteredCells::exact_weights(int point, Offset offset) const {
  const double squared = offset.x * offset.x + offset.y * offset.y;
  if (squared >= (reach_ - kRim) * (reach_ - kRim)) return {};
  // A point has no area to be covered, so the rim is softened over about a cell instead.
  const auto weight = [&](const Ellipse& ellipse) {
    const double depth = (1 - ellipse.level(offset)) * ellipse.least_radius() / 2;
    if (options_.mask_samples == 1) return depth >= 0 ? kFullWeight : 0;
    return static_cast<int32_t>(kFullWeight * std::clamp(0.5 + depth, 0.0, 1.0));
  };
  const exact::Direction turn{turns_x_[point], turns_y_[point]};
  return {weight(neighbourhoods_.inner(scales_[point], turn)),
          weight(neighbourhoods_.outer(scales_[point], turn))};
}

template <bool kTheirOwn>
std::array<ScatteredCells::Lanes, 2> ScatteredCells::weights(const Run& run, int first,
                                                             int owner) const {
  // Floats give the same weights, unless they come this near to a step. Those few are found again.
  const auto doubt = static_cast<float>(2e-4 * (reach_ + 1));
  const auto limit = static_cast<float>((reach_ - kRim) * (reach_ - kRim));
  const int count = run.points.end - first;
  const bool is_sharp = options_.mask_samples == 1;
  std::array<Lanes, 2> found;
  Lanes doubtful;
  int any_doubt = 0;
  MORPHOGEN_KEPT_AS_LOOP
  for (int i = 0; i < kAtOnce; ++i) {
    const ptrdiff_t other = ptrdiff_t{first} + i;
    const ptrdiff_t point = kTheirOwn ? other : owner;
    const float x = xs_[other] - static_cast<float>(run.square.x) + static_cast<float>(run.shift.x);
    const float y = ys_[other] - static_cast<float>(run.square.y) + static_cast<float>(run.shift.y);
    const float along = x * turns_x_[point] - y * turns_y_[point];
    const float across = x * turns_y_[point] + y * turns_x_[point];
    const float over_scale = 1 / scales_[point];
    const float room = limit - x * x - y * y;
    const int counts = (i < count ? -1 : 0) & (room > 0 ? -1 : 0);
    int unsure = std::fabs(room) < 1e-6F * limit ? 1 : 0;
    MORPHOGEN_UNROLLED
    for (int which = 0; which < 2; ++which) {
      const Falloff& falloff = falloffs_[which];
      const float value =
          kFullWeight / 2.0F + falloff.middle * scales_[point] -
          (falloff.along * (along * along) + falloff.across * (across * across)) * over_scale;
      const auto whole = [](float near) {
        return static_cast<int>(min(max(near, 0.0F), float{kFullWeight}));
      };
      unsure |= whole(value - doubt) ^ whole(value + doubt);
      found[which][i] = whole(value - doubt) & counts;
    }
    any_doubt |= doubtful[i] = i < count ? unsure : 0;
  }
  for (int which = 0; is_sharp && which < 2; ++which) {
    for (int32_t& weight : found[which]) weight = weight >= kFullWeight / 2 ? kFullWeight : 0;
  }
  for (int i = 0; any_doubt != 0 && i < kAtOnce; ++i) {
    if (doubtful[i] == 0) continue;
    const auto exact = exact_weights(kTheirOwn ? first + i : owner, offset_in(run, first + i));
    found[0][i] = exact[0];
    found[1][i] = exact[1];
  }
  if (options_.ring) {
    MORPHOGEN_KEPT_AS_LOOP
    for (int i = 0; i < kAtOnce; ++i) found[1][i] = max(found[1][i] - found[0][i], 0);
  }
  return found;
}

MORPHOGEN_CLONED_FOR_AVX2 __attribute__((flatten)) void ScatteredCells::count_neighbours(
    Range points) {
  for (int point = points.begin; point < points.end; ++point) {
    std::array<Lanes, 2> total{};
    std::array<Lanes, 2> living{};
    for_each_near(place_of(point), reach_, {0, grid_.height}, [&](const Run& run) {
      for (int first = run.points.begin; first < run.points.end; first += kAtOnce) {
        const auto weight = weights<false>(run, first, point);
        const int32_t* states = &states_[first];
        MORPHOGEN_KEPT_AS_LOOP
        for (int i = 0; i < kAtOnce; ++i) {
          MORPHOGEN_UNROLLED
          for (int which = 0; which < 2; ++which) {
            total[which][i] += weight[which][i];
            living[which][i] += weight[which][i] & -states[i];
          }
        }
      }
    });
    for (int which = 0; which < 2; ++which) {
      totals_[which][point] = std::accumulate(total[which].begin(), total[which].end(), 0);
      living_[which][point] = std::accumulate(living[which].begin(), living[which].end(), 0);
    }
  }
}

MORPHOGEN_CLONED_FOR_AVX2 __attribute__((flatten)) void ScatteredCells::spread_flips(
    std::span<const int32_t> flips, Range rows) {
  // A vector's last lanes may lie in another thread's rows.
  const int end = points_in(rows).end;
  for (const int32_t flip : flips) {
    const int sign = states_[flip] != 0 ? 1 : -1;
    for_each_near(place_of(flip), reach_, rows, [&](const Run& run) {
      for (int first = run.points.begin; first < run.points.end; first += kAtOnce) {
        const auto weight = weights<true>(run, first, 0);
        MORPHOGEN_UNROLLED
        for (int which = 0; which < 2; ++which) {
          int32_t* living = &living_[which][first];
          if (first + kAtOnce > end) {
            for (int i = 0; first + i < end; ++i) living[i] += sign * weight[which][i];
            continue;
          }
          MORPHOGEN_KEPT_AS_LOOP
          for (int i = 0; i < kAtOnce; ++i) living[i] += sign * weight[which][i];
        }
      }
    });
  }
}

MORPHOGEN_CLONED_FOR_AVX2 void ScatteredCells::find_margins(Range points) {
  MORPHOGEN_INDEPENDENT_ITERATIONS
  for (ptrdiff_t i = points.begin; i < points.end; ++i) {
    // A double's quotient truncates to the true one.
    const auto mean = [&](int which) {
      return static_cast<int>(1.0 * kPatternUnit * living_[which][i] / max(totals_[which][i], 1));
    };
    margins_[i] = biases_[i] + ((mean(0) - mean(1)) & (totals_[1][i] > 0 ? -1 : 0));
  }
}

void ScatteredCells::run(const Context& context) {
  const Range points = points_in({0, grid_.height});
  // So that a cancelled job soon stops, whatever the radius.
  const int at_once = std::max(static_cast<int>(1e7 / (reach_ * reach_)), 1);
  parallel_ranges(points, std::min(at_once, kPointsInPiece), [&](Range part) {
    for (; !part.empty(); part.begin += std::min(at_once, part.size()), stop_if_cancelled())
      count_neighbours({part.begin, part.begin + std::min(at_once, part.size())});
  });
  std::vector<int32_t> flips;
  flips.reserve(points.size());
  // The last step is taken when the level set is drawn.
  for (int step = 1;; ++step) {
    parallel_ranges(points, kPointsInPiece, [this](Range part) { find_margins(part); });
    if (step >= options_.iterations) return;
    flips.clear();
    for (int i = 0; i < points.end; ++i) {
      if (states_[i] == (margins_[i] > 0 ? 1 : 0)) continue;
      states_[i] ^= 1;
      flips.push_back(i);
    }
    if (flips.empty()) return;
    parallel_ranges({0, grid_.height}, static_cast<int>(8 * reach_), [&](Range rows) {
      const Range near = rows.grown(static_cast<int>(reach_) + 2);
      const Range heard = options_.wrap && near != near.clipped(grid_.height)
                              ? points
                              : points_in(near.clipped(grid_.height));
      std::span<const int32_t> left(std::ranges::lower_bound(flips, heard.begin),
                                    std::ranges::lower_bound(flips, heard.end));
      for (size_t count = 0; !left.empty(); left = left.subspan(count), stop_if_cancelled())
        spread_flips(left.first(count = std::min<size_t>(at_once, left.size())), rows);
    });
    context.report(std::sqrt(1.0 * step / options_.iterations));
  }
}

ToneMap ScatteredCells::level_set() const {
  ToneMap map{grid_, std::vector<int16_t>(grid_.area())};
  parallel_ranges({0, grid_.height}, 4, [&](Range rows) {
    for (int y = rows.begin; y < rows.end; ++y) {
      stop_if_cancelled();
      for (int x = 0; x < grid_.width; ++x) {
        double sum = 0;
        double total = 1e-9;
        for_each_near({x + 0.5, y + 0.5}, kDrawingReach, {0, grid_.height}, [&](const Run& run) {
          for (int i = run.points.begin; i < run.points.end; ++i) {
            const Offset offset = offset_in(run, i);
            const double near = std::max(
                0.0, kDrawingReach * kDrawingReach - offset.x * offset.x - offset.y * offset.y);
            sum += near * near * near * near * margins_[i];
            total += near * near * near * near;
          }
        });
        const double share = std::clamp(sum / total / kPatternUnit, -0.5, 0.5);
        map.tones[size_t{1} * y * grid_.width + x] =
            static_cast<int16_t>(std::lround(kWhite * (0.5 + share)));
      }
    }
  });
  return map;
}

}  // namespace morphogen::inline effects
