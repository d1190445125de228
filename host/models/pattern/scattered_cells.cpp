#include "models/pattern/scattered_cells.h"

#include <cmath>
#include <cstring>
#include <numeric>
#include <utility>

#include "core/noise.h"
#include "core/threads.h"

namespace morphogen::inline models {
namespace {

constexpr int kFullWeight = 256;

/// Wide enough that some point nearly always lies within it.
constexpr double kDrawingReach = 2.5;
/// Nothing counts that lies within this of the reach.
constexpr double kRim = 0.01;
constexpr int kAtOnce = 8;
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
      starts_(grid.area() + 1) {
  // Most of this time goes in the system's first touch of each page, which threads can share.
  const std::array reals{&xs_, &ys_, &scales_, &turns_x_, &turns_y_};
  const std::array integers{&states_,    &biases_,    &margins_,  &totals_[0],
                            &totals_[1], &living_[0], &living_[1]};
  parallel_places(reals.size() + integers.size(), [&](size_t i) {
    if (i < reals.size()) return reals.at(i)->resize(grid.area() + kAtOnce, 1);
    integers.at(i - reals.size())->resize(grid.area() + kAtOnce);
  });
  const std::array ellipses{neighbourhoods.inner(1, {1, 0}), neighbourhoods.outer(1, {1, 0})};
  for (int i = 0; i < 2; ++i) {
    // The softened rim lies where the level is under 1 + 1 / the least radius. Scales were rounded.
    const double scale = options.scale.greatest() + 0.001;
    const double longest = scale * std::max(ellipses[i].extent(1, 0), ellipses[i].extent(0, 1));
    furthest_ =
        std::clamp(1.0001 * longest * std::sqrt(1 + 1 / (scale * ellipses[i].least_radius())),
                   furthest_, reach_);
    const double middle = kFullWeight * ellipses[i].least_radius() / 2;
    falloffs_[i] = {static_cast<float>(middle),
                    static_cast<float>(middle * ellipses[i].level({1, 0})),
                    static_cast<float>(middle * ellipses[i].level({0, 1}))};
  }

  const auto count = static_cast<int>(grid.area());
  const uint32_t key = seed_key(options.seed);
  // Each thread looks at every point, and takes those of its own squares.
  const auto for_each_point = [&](const auto& take) {
    parallel_ranges(
        {0, count}, std::max(divide_up(count, std::min(thread_count(), 8)), kPointsInPiece),
        [&](Range squares) {
          constexpr int kBatch = 256;
          std::array<std::pair<int, int>, kBatch> own;
          for (int first = 0, batch = 0; first < count; first += batch, stop_if_cancelled()) {
            batch = std::min(kBatch, count - first);
            int found = 0;
            for (int point = first; point < first + batch; ++point) {
              const int square = square_of(key, point, count);
              own[found] = {point, square};
              found += square >= squares.begin && square < squares.end ? 1 : 0;
            }
            for (const auto& [point, square] : std::span(own).first(found)) take(point, square);
          }
        });
  };
  for_each_point([&](int /*point*/, int square) { ++starts_[square]; });
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  std::vector<int32_t> numbers(count);
  for_each_point([&](int point, int square) { numbers[--starts_[square]] = point; });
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

/// Copies of some points, side by side.
struct ScatteredCells::Neighbours {
  /// Makes room for more, and for a vector beyond.
  void reserve(int more) {
    const size_t size = count + more + 2 * kAtOnce;
    if (size <= xs.size()) return;
    for (auto* each : {&xs, &ys, &scales, &turns_x, &turns_y}) each->resize(2 * size, 1);
    for (auto* each : {&values, &inner, &outer, &doubts}) each->resize(2 * size);
  }

  int count = 0;
  std::vector<Range> runs;    ///< Of the points, as they were copied.
  std::vector<float> xs, ys;  ///< From the place. Floats hold these exactly.
  std::vector<float> scales, turns_x, turns_y;
  std::vector<int32_t> values;  ///< States or margins; with shapes, the points themselves.
  std::vector<int32_t> inner, outer, doubts;
};

void ScatteredCells::gather_row(Offset place, Range columns, int any_y, Wanted wanted,
                                Neighbours& near) const {
  const int y = fold(any_y, grid_.height, Edge::wrap);
  if (!options_.wrap && y != any_y) return;
  const Range xs = options_.wrap ? columns : columns.clipped(grid_.width);
  for (int any_x = xs.begin; any_x < xs.end;) {
    const int x = fold(any_x, grid_.width, Edge::wrap);
    const int across = min(xs.end - any_x, grid_.width - x);
    const int32_t* start = &starts_[size_t{1} * y * grid_.width + x];
    const Range run{start[0], start[across]};
    near.reserve(run.size());
    const auto right = static_cast<float>(any_x - place.x);
    const auto down = static_cast<float>(any_y - place.y);
    for (int first = run.begin, at = near.count; first < run.end; first += kAtOnce, at += kAtOnce) {
      const auto copy = [&](auto& to, const auto& value) {
        auto* out = &to[at];
        MORPHOGEN_INDEPENDENT_ITERATIONS
        MORPHOGEN_KEPT_AS_LOOP
        for (int i = 0; i < kAtOnce; ++i) out[i] = value(i);
      };
      copy(near.xs,
           [&, from = &xs_[first]](int i) { return from[i] - static_cast<float>(x) + right; });
      copy(near.ys,
           [&, from = &ys_[first]](int i) { return from[i] - static_cast<float>(y) + down; });
      if (wanted == Wanted::states)
        copy(near.values, [from = &states_[first]](int i) { return from[i]; });
      if (wanted == Wanted::margins)
        copy(near.values, [from = &margins_[first]](int i) { return from[i]; });
      if (wanted != Wanted::shapes) continue;
      copy(near.values, [&](int i) { return first + i; });
      copy(near.scales, [from = &scales_[first]](int i) { return from[i]; });
      copy(near.turns_x, [from = &turns_x_[first]](int i) { return from[i]; });
      copy(near.turns_y, [from = &turns_y_[first]](int i) { return from[i]; });
    }
    near.runs.push_back(run);
    near.count += run.size();
    any_x += across;
  }
}

void ScatteredCells::gather(Offset place, Range rows, Wanted wanted, Neighbours& near) const {
  near.count = 0;
  near.runs.clear();
  // Truncating rounds down what is positive.
  const int bias = static_cast<int>(reach_) + 2;
  const auto square_at = [bias](double at) { return static_cast<int>(at + bias) - bias; };
  for (int top = square_at(place.y - furthest_), end = square_at(place.y + furthest_) + 1;
       top < end; top += kAtOnce) {
    std::array<int, kAtOnce> lefts, rights;
    MORPHOGEN_KEPT_AS_LOOP
    for (int i = 0; i < kAtOnce; ++i) {
      const double nearest = max(std::fabs(top + i + 0.5 - place.y) - 0.5, 0.0);
      const double half = std::sqrt(max(furthest_ * furthest_ - nearest * nearest, 0.0));
      lefts[i] = square_at(place.x - half);
      rights[i] = square_at(place.x + half) + 1;
    }
    for (int i = 0; i < min(kAtOnce, end - top); ++i) {
      if (const int y = fold(top + i, grid_.height, Edge::wrap); y >= rows.begin && y < rows.end)
        gather_row(place, {lefts[i], rights[i]}, top + i, wanted, near);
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
void ScatteredCells::weigh(Neighbours& near, int owner) const {
  // Floats give the same weights, unless they come this near to a step. Those few are found again.
  const auto doubt = static_cast<float>(2e-4 * (reach_ + 1));
  const auto limit = static_cast<float>((reach_ - kRim) * (reach_ - kRim));
  const std::array<Falloff, 2> falloffs = falloffs_;
  const std::array own{scales_[owner], turns_x_[owner], turns_y_[owner]};
  const int count = round_up(near.count, kAtOnce);
  // Those that fill the last vector are too far away to count.
  near.reserve(0);
  std::fill_n(&near.xs[near.count], kAtOnce, static_cast<float>(reach_));
  int any_doubt = 0;
  MORPHOGEN_INDEPENDENT_ITERATIONS
  for (int i = 0; i < count; ++i) {
    const float x = near.xs[i];
    const float y = near.ys[i];
    const float scale = kTheirOwn ? near.scales[i] : own[0];
    const float turn_x = kTheirOwn ? near.turns_x[i] : own[1];
    const float turn_y = kTheirOwn ? near.turns_y[i] : own[2];
    const float along = x * turn_x - y * turn_y;
    const float across = x * turn_y + y * turn_x;
    const float room = limit - x * x - y * y;
    int unsure = std::fabs(room) < 1e-6F * limit ? 1 : 0;
    const auto weight = [&](const Falloff& falloff) {
      const float most = kFullWeight / 2.0F + falloff.middle * scale;
      const float loss =
          (falloff.along * (along * along) + falloff.across * (across * across)) * (1 / scale);
      const float value = most - min(loss, most);
      const int low = min(static_cast<int>(value - doubt), kFullWeight);
      unsure |= low ^ min(static_cast<int>(value + doubt), kFullWeight);
      return room > 0 ? low : 0;
    };
    near.inner[i] = weight(falloffs[0]);
    near.outer[i] = weight(falloffs[1]);
    any_doubt |= near.doubts[i] = unsure;
  }
  for (int i = 0; options_.mask_samples == 1 && i < count; ++i) {
    near.inner[i] = near.inner[i] >= kFullWeight / 2 ? kFullWeight : 0;
    near.outer[i] = near.outer[i] >= kFullWeight / 2 ? kFullWeight : 0;
  }
  for (int i = 0; any_doubt != 0 && i < near.count; ++i) {
    std::array<uint64_t, kAtOnce / 2> eight{};
    std::memcpy(eight.data(), &near.doubts[i], sizeof eight);
    if ((eight[0] | eight[1] | eight[2] | eight[3]) == 0) {
      i += kAtOnce - 1;
      continue;
    }
    if (near.doubts[i] == 0) continue;
    const auto [inner, outer] =
        exact_weights(kTheirOwn ? near.values[i] : owner, {near.xs[i], near.ys[i]});
    near.inner[i] = inner;
    near.outer[i] = outer;
  }
  if (!options_.ring) return;
  for (int i = 0; i < count; ++i) near.outer[i] = max(near.outer[i] - near.inner[i], 0);
}

MORPHOGEN_CLONED_FOR_AVX2 __attribute__((flatten)) void ScatteredCells::count_neighbours(
    Range points) {
  Neighbours near;
  for (int point = points.begin; point < points.end; ++point) {
    gather(place_of(point), {0, grid_.height}, Wanted::states, near);
    weigh<false>(near, point);
    int inner = 0, outer = 0, living_inner = 0, living_outer = 0;
    for (int i = 0, count = round_up(near.count, kAtOnce); i < count; ++i) {
      inner += near.inner[i];
      outer += near.outer[i];
      living_inner += near.inner[i] & -near.values[i];
      living_outer += near.outer[i] & -near.values[i];
    }
    totals_[0][point] = inner;
    totals_[1][point] = outer;
    living_[0][point] = living_inner;
    living_[1][point] = living_outer;
  }
}

MORPHOGEN_CLONED_FOR_AVX2 __attribute__((flatten)) void ScatteredCells::spread_flips(
    std::span<const int32_t> flips, Range rows) {
  const bool shapes_vary = options_.scale.varies() || options_.rotate.varies();
  // A vector's last lanes may lie in another thread's rows.
  const int end = points_in(rows).end;
  Neighbours near;
  for (const int32_t flip : flips) {
    gather(place_of(flip), rows, shapes_vary ? Wanted::shapes : Wanted::places, near);
    shapes_vary ? weigh<true>(near, flip) : weigh<false>(near, flip);
    const int sign = states_[flip] != 0 ? 1 : -1;
    const auto add = [&](int32_t* living, const int32_t* weights, int count) {
      MORPHOGEN_INDEPENDENT_ITERATIONS
      MORPHOGEN_KEPT_AS_LOOP
      for (int i = 0; i < kAtOnce; ++i) living[i] += sign * weights[i] & (i < count ? -1 : 0);
    };
    int at = 0;
    for (const Range run : near.runs) {
      for (int first = run.begin; first < run.end; first += kAtOnce) {
        const int from = at + first - run.begin;
        if (first + kAtOnce <= end) {
          add(&living_[0][first], &near.inner[from], run.end - first);
          add(&living_[1][first], &near.outer[from], run.end - first);
          continue;
        }
        for (int i = 0; first + i < run.end; ++i) {
          living_[0][first + i] += sign * near.inner[from + i];
          living_[1][first + i] += sign * near.outer[from + i];
        }
      }
      at += run.size();
    }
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

std::span<const int32_t> ScatteredCells::flip(int count, std::vector<int32_t>& flips) {
  // Each piece lists its flips from its own first place, and the lists are then closed up.
  std::vector<int> found(divide_up(count, kPointsInPiece));
  parallel_ranges({0, static_cast<int>(found.size())}, 1, [&](Range pieces) {
    for (int piece = pieces.begin; piece < pieces.end; ++piece) {
      const int start = piece * kPointsInPiece;
      const int end = start + std::min(kPointsInPiece, count - start);
      for (int first = start; first < end; first += kAtOnce) {
        const auto has_flipped = [&](int i) {
          return states_[first + i] ^ (margins_[first + i] > 0 ? 1 : 0);
        };
        int any = 0;
        MORPHOGEN_KEPT_AS_LOOP
        for (int i = 0; i < kAtOnce; ++i) any |= has_flipped(i);
        for (int i = 0; any != 0 && i < kAtOnce; ++i) {
          if (has_flipped(i) == 0) continue;
          states_[first + i] ^= 1;
          flips[start + found[piece]++] = first + i;
        }
      }
    }
  });
  size_t total = 0;
  for (size_t piece = 0; piece < found.size(); total += found[piece++])
    std::memmove(&flips[total], &flips[piece * kPointsInPiece], found[piece] * sizeof(int32_t));
  return std::span(flips).first(total);
}

void ScatteredCells::run(const Context& context) {
  const Range points = points_in({0, grid_.height});
  // So that a cancelled job soon stops, whatever the radius.
  const int at_once = std::max(static_cast<int>(1e7 / (reach_ * reach_)), 1);
  parallel_ranges(points, std::min(at_once, kPointsInPiece), [&](Range part) {
    for (; !part.empty(); part.begin += std::min(at_once, part.size()), stop_if_cancelled())
      count_neighbours({part.begin, part.begin + std::min(at_once, part.size())});
  });
  std::vector<int32_t> room(points.size());
  // The last step is taken when the level set is drawn.
  for (int step = 1;; ++step) {
    parallel_ranges(points, kPointsInPiece, [this](Range part) { find_margins(part); });
    if (step >= options_.iterations) return;
    const std::span<const int32_t> flips = flip(points.end, room);
    if (flips.empty()) return;
    parallel_ranges(
        {0, grid_.height},
        std::max(static_cast<int>(8 * reach_), grid_.height / (4 * thread_count())),
        [&](Range rows) {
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

MORPHOGEN_CLONED_FOR_AVX2 __attribute__((flatten)) void ScatteredCells::draw_row(
    int y, int16_t* tones) const {
  // A few squares at a time take the points around them all.
  constexpr int kSide = 5;
  static_assert(kSide >= 2 * kDrawingReach);
  Neighbours near;
  for (int left = 0; left < grid_.width; left += kAtOnce) {
    std::array<double, kAtOnce> sums{};
    std::array<double, kAtOnce> totals;
    totals.fill(1e-9);
    near.count = 0;
    near.runs.clear();
    for (int row = y - kSide / 2; row <= y + kSide / 2; ++row)
      gather_row({left + 0.5, y + 0.5}, {left - kSide / 2, left + kAtOnce + kSide / 2}, row,
                 Wanted::margins, near);
    for (int point = 0; point < near.count; ++point) {
      const double across = near.xs[point];
      const double down = near.ys[point];
      const double margin = near.values[point];
      MORPHOGEN_KEPT_AS_LOOP
      for (int i = 0; i < kAtOnce; ++i) {
        const double room =
            max(0.0, kDrawingReach * kDrawingReach - (across - i) * (across - i) - down * down);
        sums[i] += room * room * room * room * margin;
        totals[i] += room * room * room * room;
      }
    }
    for (int i = 0; i < min(kAtOnce, grid_.width - left); ++i) {
      const double share = std::clamp(sums[i] / totals[i] / kPatternUnit, -0.5, 0.5);
      tones[left + i] = static_cast<int16_t>(std::lround(kWhite * (0.5 + share)));
    }
  }
}

ToneMap ScatteredCells::level_set() const {
  ToneMap map{grid_, std::vector<int16_t>(grid_.area())};
  parallel_ranges({0, grid_.height}, 4, [&](Range rows) {
    for (int y = rows.begin; y < rows.end; ++y, stop_if_cancelled())
      draw_row(y, &map.tones[size_t{1} * y * grid_.width]);
  });
  return map;
}

}  // namespace morphogen::inline models
