// SIMD versions of the stages that work on nodes.
#if defined(MORPHOGEN_CPU_NODES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef MORPHOGEN_CPU_NODES_INL_H
#undef MORPHOGEN_CPU_NODES_INL_H
#else
#define MORPHOGEN_CPU_NODES_INL_H
#endif

#include "backends/cpu/fixed-inl.h"
#include "stages/stage.h"

HWY_BEFORE_NAMESPACE();
namespace morphogen::cpu::HWY_NAMESPACE {

/// Turns sums down the columns of a row of nodes into sums over its nodes, in place.
template <class D, class T>
HWY_INLINE void sum_nodes(D d, T* sums, int width, Edge edge, int shift) {
  const int whole = round_up(width, 1 << shift);
  for (int x = width; x < whole; ++x) sums[x] = sums[fold(x, width, edge)];
  for (int halving = 1; halving <= shift; ++halving) {
    for (int x = 0; x < whole >> halving; x += static_cast<int>(hn::Lanes(d))) {
      const auto low = hn::LoadU(d, sums + 2 * x);
      const auto high = hn::LoadU(d, sums + 2 * x + hn::Lanes(d));
      hn::StoreU(hn::Add(hn::ConcatEven(d, high, low), hn::ConcatOdd(d, high, low)), d, sums + x);
    }
  }
}

template <class T>
HWY_INLINE const T* const* rows_of_node(const RingBuffer<T>& cells, int shift, int y) {
  const T** rows = scratch<const T*>(size_t{1} << shift);
  for (int j = 0; j < 1 << shift; ++j) rows[j] = cells.folded_row((y << shift) + j);
  return rows;
}

inline void run_row(const stage::MeanTone& s, int width, int y) {
  const auto* rows = rows_of_node(s.tones, s.shift, y);
  if (s.shift == 1) {
    const int whole = s.tones.width / 2;
    for (int x = 0; x < whole; x += kLanes / 2) {
      const auto pairs = [&](int j) HWY_ATTR {
        return dot_pairs(hn::BitCast(D32(), load(rows[j] + ptrdiff_t{2} * x)), wide(0x10001));
      };
      hn::StoreU(hn::DemoteTo(DHalf(), hn::ShiftRight<2>(hn::Add(pairs(0), pairs(1)))), DHalf(),
                 s.mean.row(y) + x);
    }
    return run_near_edge(s, {whole, width}, y);
  }
  auto* sums = scratch<int32_t>(s.tones.width);
  for (int x = 0; x < s.tones.width; x += kLanes / 2) {
    V32 sum = hn::Zero(D32());
    for (int j = 0; j < 1 << s.shift; ++j) sum = hn::Add(sum, load_wide(rows[j] + x));
    hn::StoreU(sum, D32(), sums + x);
  }
  sum_nodes(D32(), sums, s.tones.width, s.tones.edge_x, s.shift);
  for (int x = 0; x < width; x += kLanes / 2) {
    const V32 mean = hn::ShiftRightSame(hn::LoadU(D32(), sums + x), 2 * s.shift);
    hn::StoreU(hn::DemoteTo(DHalf(), mean), DHalf(), s.mean.row(y) + x);
  }
}

inline void run_row(const stage::Excess& s, int width, int y) {
  const auto* rows = rows_of_node(s.state, s.shift, y);
  const V16 share = splat(kWhite >> (2 * s.shift));
  auto* sums = scratch<int16_t>(s.state.width);
  for (int x = 0; x < s.state.width; x += kLanes) {
    V16 sum = splat(0);
    for (int j = 0; j < 1 << s.shift; j += 2) {
      sum = hn::Add(sum, hn::Add(hn::IfThenElseZero(load_bits(rows[j], x), share),
                                 hn::IfThenElseZero(load_bits(rows[j + 1], x), share)));
    }
    store(sum, sums + x);
  }
  sum_nodes(D16(), sums, s.state.width, s.state.edge_x, s.shift);
  for (int x = 0; x < width; x += kLanes) {
    store(hn::ShiftRight<1>(hn::Sub(load(sums + x), load(s.mean.row(y) + x))), s.excess.row(y) + x);
  }
}

inline void run_row(const stage::Integrate& s, int width, int y) {
  int16_t* total = s.total.row(y);
  for (int x = 0; x < width; x += kLanes) {
    V16 change = hn::MulFixedPoint15(load(s.excess.row(y) + x), splat(s.gain));
    if (s.retention)
      change =
          hn::IfThenZeroElse(hn::Eq(load(s.retention.row(y) + x), splat(stage::kHeld)), change);
    const V16 sum = s.first ? change : hn::Add(load(total + x), change);
    store(clamp(sum, -stage::kMaxFeedback, stage::kMaxFeedback), total + x);
  }
}

/// Collects the samples into rows of their own, over which the compiler vectorises the shared
/// formula.
inline void run_row(const stage::Tensor& s, int width, int y) {
  const int half = 1 << (s.shift - 1);
  const int length = width + 1;
  auto* samples = scratch<int16_t>(size_t{6} * length);
  for (int dy = -1; dy <= 1; ++dy) {
    const int16_t* tones = s.tones.folded_row((2 * y + 1 + dy) * half);
    int16_t* borders = samples + (dy + 1) * 2 * length;
    int16_t* centres = borders + length;
    const auto tone = [&](int x) { return tones[fold(x * half, s.tones.width, s.tones.edge_x)]; };
    const auto collect = [&](auto step) HWY_ATTR {
      MORPHOGEN_INDEPENDENT_ITERATIONS
      for (ptrdiff_t x = 0; x < width - 1; ++x) {
        borders[x] = tones[2 * x * step];
        centres[x] = tones[(2 * x + 1) * step];
      }
    };
    // With a step that it knows, the compiler shuffles whole vectors.
    if (half == 1) collect(std::integral_constant<int, 1>());
    if (half == 2) collect(std::integral_constant<int, 2>());
    if (half > 2) collect(half);
    borders[width - 1] = tone(2 * width - 2);
    centres[width - 1] = tone(2 * width - 1);
    borders[width] = tone(2 * width);
  }
  int16_t* HWY_RESTRICT cosine = s.cosine.row(y);
  int16_t* HWY_RESTRICT sine = s.sine.row(y);
  MORPHOGEN_INDEPENDENT_ITERATIONS
  for (int x = 0; x < width; ++x) {
    const auto vector = stage::Tensor::of([=](int dx, int dy) {
      return samples[(dy + 1) * 2 * length + (dx == 0 ? length : (dx + 1) / 2) + x];
    });
    cosine[x] = vector.cosine;
    sine[x] = vector.sine;
  }
}

inline void run_row(const stage::Median& s, int width, int y) {
  if (width < kLanes + 2 * s.step) return run_near_edge(s, {0, width}, y);
  const auto middle_of = [](V16 a, V16 b, V16 c)
                             HWY_ATTR { return hn::Max(hn::Min(a, b), hn::Min(hn::Max(a, b), c)); };
  const std::array rows{s.in.folded_row(y - s.step), s.in.row(y), s.in.folded_row(y + s.step)};
  for (int first = s.step; first < width - s.step; first += kLanes) {
    const int x = std::min(first, width - s.step - kLanes);
    V16 greatest_low = splat(INT16_MIN);
    V16 least_high = splat(INT16_MAX);
    const auto middle_in = [&](const int16_t* row) HWY_ATTR {
      const V16 left = load(row + x - s.step);
      const V16 own = load(row + x);
      const V16 right = load(row + x + s.step);
      greatest_low = hn::Max(greatest_low, hn::Min(hn::Min(left, own), right));
      least_high = hn::Min(least_high, hn::Max(hn::Max(left, own), right));
      return middle_of(left, own, right);
    };
    const V16 above = middle_in(rows[0]);
    const V16 level = middle_in(rows[1]);
    const V16 middle = middle_of(above, level, middle_in(rows[2]));
    store(middle_of(greatest_low, middle, least_high), s.out.row(y) + x);
  }
  run_near_edge(s, {0, s.step}, y);
  run_near_edge(s, {width - s.step, width}, y);
}

}  // namespace morphogen::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
