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

}  // namespace

int64_t ScatteredCells::bytes(Size grid) {
  return grid.area() * int64_t{sizeof(Point) + 3 * sizeof(int32_t) + 3};
}

ScatteredCells::ScatteredCells(const PatternOptions& options, const Neighbourhoods& neighbourhoods,
                               Size grid)
    : options_(options),
      neighbourhoods_(neighbourhoods),
      grid_(grid),
      reach_(neighbourhoods.greatest_radius() + 1),
      starts_(grid.area() + 1),
      points_(grid.area()),
      states_(grid.area()) {
  const uint32_t key = seed_key(options.seed);
  const auto count = static_cast<int>(grid.area());
  const auto square_of = [&](int point) {
    return static_cast<int>(uint64_t{noise_at(key, point, 0)} * count >> 32);
  };
  for (int i = 0; i < count; ++i) {
    stop_if_cancelled();
    ++starts_[square_of(i)];
  }
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());

  constexpr double kFine = 1024;
  const auto view = [&](const Field& field, double factor) {
    return FieldView(field.scaled(factor), Stretch::over(grid));
  };
  const FieldView scale = view(options.scale, kFine);
  const FieldView rotate = view(options.rotate, kFine);
  const FieldView inner_bias = view(options.inner_bias, kPatternUnit);
  const FieldView outer_bias = view(options.outer_bias, kPatternUnit);
  const FieldView start =
      view(options.start ? Field{Field::Kind::map, -1, 1, options.start} : Field(), kFine);
  for (int i = 0; i < count; ++i) {
    stop_if_cancelled();
    const int square = square_of(i);
    const int index = --starts_[square];
    const auto [y, x] = std::div(square, grid.width);
    const uint32_t bits = noise_at(key, i, 1);
    const auto turn = exact::direction(static_cast<double>(rotate.at(x, y)) / kFine);
    points_[index] = {static_cast<float>(x + (bits & 255) / 256.0),
                      static_cast<float>(y + (bits >> 8 & 255) / 256.0),
                      static_cast<float>(static_cast<double>(scale.at(x, y)) / kFine),
                      static_cast<float>(turn.x),
                      static_cast<float>(turn.y),
                      static_cast<int32_t>(inner_bias.at(x, y) - outer_bias.at(x, y)),
                      {},
                      {}};
    states_[index] = (options.start ? start.at(x, y) > 0 : bits >> 31 != 0) ? 1 : 0;
  }
}

template <class Visit>
void ScatteredCells::for_each_near(Offset place, double reach, Range rows,
                                   const Visit& visit) const {
  stop_if_cancelled();
  const auto squares = [&](double centre, int limit) {
    const Range range{static_cast<int>(std::floor(centre - reach)),
                      static_cast<int>(centre + reach) + 1};
    return options_.wrap ? range : range.clipped(limit);
  };
  const Range ys = squares(place.y, grid_.height);
  const Range xs = squares(place.x, grid_.width);
  for (int any_y = ys.begin; any_y < ys.end; ++any_y) {
    const int y = fold(any_y, grid_.height, Edge::wrap);
    if (y < rows.begin || y >= rows.end) continue;
    for (int any_x = xs.begin; any_x < xs.end;) {
      const int x = fold(any_x, grid_.width, Edge::wrap);
      const int count = std::min(xs.end - any_x, grid_.width - x);
      const Offset shift{any_x - x - place.x, any_y - y - place.y};
      const int32_t* first = &starts_[size_t{1} * y * grid_.width + x];
      for (int i = first[0]; i < first[count]; ++i)
        visit(i, Offset{points_[i].x + shift.x, points_[i].y + shift.y});
      any_x += count;
    }
  }
}

std::array<int32_t, 2> ScatteredCells::weights(const Point& point, Offset offset) const {
  const double squared = offset.x * offset.x + offset.y * offset.y;
  if (squared >= (reach_ - 0.01) * (reach_ - 0.01)) return {};
  // A point has no area to be covered, so the rim is softened over about a cell instead.
  const auto weight = [&](const Ellipse& ellipse) {
    const double depth = (1 - ellipse.level(offset)) * ellipse.least_radius() / 2;
    if (options_.mask_samples == 1) return depth >= 0 ? kFullWeight : 0;
    return static_cast<int32_t>(kFullWeight * std::clamp(0.5 + depth, 0.0, 1.0));
  };
  const exact::Direction turn{point.turn_x, point.turn_y};
  const int32_t inner = weight(neighbourhoods_.inner(point.scale, turn));
  const int32_t outer = weight(neighbourhoods_.outer(point.scale, turn));
  return {inner, options_.ring ? std::max(outer - inner, 0) : outer};
}

int64_t ScatteredCells::margin(const Point& point) {
  const auto mean = [&](int which) {
    return int64_t{kPatternUnit} * point.alive[which] / point.total[which];
  };
  return point.bias + (point.total[1] > 0 ? mean(0) - mean(1) : 0);
}

void ScatteredCells::count_neighbours(Range rows) {
  const int end = starts_[size_t{1} * rows.end * grid_.width];
  for (int i = starts_[size_t{1} * rows.begin * grid_.width]; i < end; ++i) {
    Point& point = points_[i];
    for_each_near({point.x, point.y}, reach_, {0, grid_.height}, [&](int other, Offset offset) {
      const auto weight = weights(point, offset);
      for (int which = 0; which < 2; ++which) {
        point.total[which] += weight[which];
        point.alive[which] += weight[which] * states_[other];
      }
    });
  }
}

void ScatteredCells::spread_flips(const std::vector<int32_t>& flips, Range rows) {
  for (const int32_t flip : flips) {
    const Offset place{points_[flip].x, points_[flip].y};
    const int sign = states_[flip] != 0 ? 1 : -1;
    for_each_near(place, reach_, rows, [&](int other, Offset offset) {
      const auto weight = weights(points_[other], offset);
      for (int which = 0; which < 2; ++which) points_[other].alive[which] += sign * weight[which];
    });
  }
}

void ScatteredCells::run(const Context& context) {
  const Range rows{0, grid_.height};
  parallel_ranges(rows, 4, [this](Range part) { count_neighbours(part); });
  std::vector<int32_t> flips;
  // The last step is taken when the level set is drawn.
  for (int step = 1; step < options_.iterations; ++step) {
    flips.clear();
    for (int i = 0; i < std::ssize(points_); ++i) {
      const uint8_t state = margin(points_[i]) > 0 ? 1 : 0;
      if (std::exchange(states_[i], state) != state) flips.push_back(i);
    }
    parallel_ranges(rows, divide_up(grid_.height, thread_count()),
                    [&](Range part) { spread_flips(flips, part); });
    context.report(std::sqrt(1.0 * step / options_.iterations));
  }
}

ToneMap ScatteredCells::level_set() const {
  ToneMap map{grid_, std::vector<int16_t>(grid_.area())};
  parallel_ranges({0, grid_.height}, 4, [&](Range rows) {
    for (int y = rows.begin; y < rows.end; ++y) {
      for (int x = 0; x < grid_.width; ++x) {
        double sum = 0;
        double total = 1e-9;
        for_each_near(
            {x + 0.5, y + 0.5}, kDrawingReach, {0, grid_.height}, [&](int i, Offset offset) {
              const double near = std::max(
                  0.0, kDrawingReach * kDrawingReach - offset.x * offset.x - offset.y * offset.y);
              sum += near * near * near * near * static_cast<double>(margin(points_[i]));
              total += near * near * near * near;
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
