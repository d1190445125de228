// SIMD versions of the resampling and blurring stages.
#if defined(MORPHOGEN_CPU_FILTERS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef MORPHOGEN_CPU_FILTERS_INL_H
#undef MORPHOGEN_CPU_FILTERS_INL_H
#else
#define MORPHOGEN_CPU_FILTERS_INL_H
#endif

#include "backends/cpu/fixed-inl.h"
#include "stages/stage.h"

HWY_BEFORE_NAMESPACE();
namespace morphogen::cpu::HWY_NAMESPACE {

HWY_INLINE V32 resampled(V32 sum) {
  return hn::ShiftRight<kAxisBits>(hn::Add(sum, hn::Set(D32(), 1 << (kAxisBits - 1))));
}

/// Half a vector of outputs, from `x` on, in each of the rows. A lane takes two taps at a time.
template <int kPairs>
HWY_INLINE void resample_columns(const stage::ResampleAcross& s, int x, Range rows,
                                 int32_t* weights) {
  constexpr int kStep = kLanes / 2;
  const D32 d;
  const int taps = s.axis.taps;
  const int pairs = kPairs > 0 ? kPairs : divide_up(taps, 2);
  const auto* table = reinterpret_cast<const int32_t*>(s.axis.weights_of(x));
  if constexpr (kPairs == 2) {
    V32 front;
    V32 back;
    hn::LoadInterleaved2(d, table, front, back);
    hn::StoreU(front, d, weights);
    hn::StoreU(back, d, weights + kStep);
  } else {
    const V32 starts = hn::Mul(hn::Iota(d, 0), wide(2 * taps));
    for (int i = 0; i < pairs; ++i)
      hn::StoreU(
          hn::And(hn::GatherOffset(d, table + i, starts), wide(2 * i + 1 < taps ? -1 : 65535)), d,
          weights + i * kStep);
  }
  const int first = s.axis.first[x];
  const V32 offsets = hn::Sub(hn::LoadU(d, s.axis.first + x), wide(first));
  const auto resample = [&](const auto& values) HWY_ATTR {
    for (int y = rows.begin; y < rows.end; ++y) {
      const int16_t* in = s.in.row(y) + first;
      V32 sum = hn::Zero(d);
      for (int i = 0; i < pairs; ++i)
        sum = hn::Add(sum, dot_pairs(values(in + 2 * i), hn::LoadU(d, weights + i * kStep)));
      hn::StoreU(hn::DemoteTo(DHalf(), clamp(resampled(sum), s.low, s.high)), DHalf(),
                 s.out.row(y) + x);
    }
  };
  // A gather takes longer than looking in this many vectors.
  constexpr int kMostVectors = kLanes / 8;
  const int vectors = (s.axis.first[x + kStep - 1] - first) / kLanes + 1;
  if (vectors > kMostVectors) {
    return resample([&](const int16_t* in) HWY_ATTR {
      return hn::GatherOffset(d, reinterpret_cast<const int32_t*>(in), hn::Add(offsets, offsets));
    });
  }
  // A pair lies within one vector of inputs, or the one that starts a value later.
  const auto halves = hn::IndicesFromVec(d, hn::And(hn::ShiftRight<1>(offsets), wide(kStep - 1)));
  const auto is_odd = hn::TestBit(offsets, wide(1));
  const auto pairs_in = [&](const int16_t* in) HWY_ATTR {
    return hn::IfThenElse(is_odd, hn::TableLookupLanes(hn::BitCast(d, load(in + 1)), halves),
                          hn::TableLookupLanes(hn::BitCast(d, load(in)), halves));
  };
  if (vectors == 1) return resample(pairs_in);
  resample([&](const int16_t* in) HWY_ATTR {
    V32 found = pairs_in(in);
    for (int at = kLanes; at < vectors * kLanes; at += kLanes)
      found = hn::IfThenElse(hn::Lt(offsets, wide(at)), found, pairs_in(in + at));
    return found;
  });
}

HWY_FLATTEN inline void run_rows(const stage::ResampleAcross& shared, Rect area) {
  constexpr int kStep = kLanes / 2;
  constexpr int kRowsAtOnce = 8;
  const stage::ResampleAcross s = shared;
  const int taps = s.axis.taps;
  // Only an axis that wraps reads beyond the row, and only at its ends. With an odd number of taps,
  // the last output's last pair of weights would lie beyond their table.
  Range inside{0, taps > 1 && taps % 2 == 1 ? std::min(area.columns.end, s.axis.size - 1)
                                            : area.columns.end};
  while (!inside.empty() && s.axis.first[inside.begin] < 0) ++inside.begin;
  while (!inside.empty() && s.axis.first[inside.end - 1] + taps > s.in.width) --inside.end;
  // One that copies may repeat its first input and its last.
  while (taps == 1 && inside.size() > 1 &&
         s.axis.first[inside.begin] == s.axis.first[inside.begin + 1])
    ++inside.begin;
  while (taps == 1 && inside.size() > 1 &&
         s.axis.first[inside.end - 1] == s.axis.first[inside.end - 2])
    --inside.end;
  if (inside.size() < kLanes || s.in.width == 1) inside = {};
  std::array<int32_t, size_t{2} * kStep> four_weights{};
  int32_t* weights = scratch<int32_t>(size_t{1} * divide_up(taps, 2) * kStep);
  for (int top = area.rows.begin; top < area.rows.end; top += kRowsAtOnce) {
    const Range rows{top, std::min(top + kRowsAtOnce, area.rows.end)};
    for (int y = rows.begin; y < rows.end && taps == 1; ++y) {
      for (int x = inside.begin; x < inside.end; x += kLanes) {
        const int at = std::min(x, inside.end - kLanes);
        store(clamp(load(s.in.row(y) + s.axis.first[at]), s.low, s.high), s.out.row(y) + at);
      }
    }
    for (int x = inside.begin; x < inside.end && taps > 1; x += kStep) {
      const int at = std::min(x, inside.end - kStep);
      if (taps == 4) resample_columns<2>(s, at, rows, four_weights.data());
      if (taps != 4) resample_columns<0>(s, at, rows, weights);
    }
    run_plainly(shared, {{0, inside.begin}, rows});
    run_plainly(shared, {{inside.end, area.columns.end}, rows});
  }
}

inline void run_row(const stage::ResampleDown& s, int width, int y) {
  const int first = s.axis.first[y];
  int16_t* out = s.out.row(y);
  if (s.axis.taps == 1) {
    std::memcpy(out, s.in.row(first), sizeof(int16_t) * width);
    return;
  }
  const int16_t* weights = s.axis.weights_of(y);
  for (int x = 0; x < width; x += kLanes) {
    V32 low = hn::Zero(D32());
    V32 high = low;
    for (int i = 0; i < s.axis.taps; ++i) {
      const int16_t* in = s.in.row(first + i) + x;
      const V32 weight = hn::Set(D32(), weights[i]);
      low = hn::Add(low, hn::Mul(load_wide(in), weight));
      high = hn::Add(high, hn::Mul(load_wide(in + kLanes / 2), weight));
    }
    store(clamp(narrow(resampled(low), resampled(high)), s.low, s.high), out + x);
  }
}

/// Fills the cells between the centres of node i and each of the next kLanes nodes.
template <int kShift>
HWY_INLINE void spread_nodes(const int16_t* in, int i, int16_t* out) {
  const V16 low = load(in + i);
  const V16 rise = hn::Sub(load(in + i + 1), low);
  std::array<V16, 1 << kShift> cells;
  for (int f = 0; f < 1 << kShift; ++f) {
    cells[f] = hn::Add(low, hn::MulFixedPoint15(rise, splat((2 * f + 1) << (14 - kShift))));
  }
  int16_t* to = out + (i << kShift) + (1 << (kShift - 1));
  if constexpr (kShift == 1) {
    hn::StoreInterleaved2(cells[0], cells[1], D16(), to);
  } else {
    hn::StoreInterleaved4(cells[0], cells[1], cells[2], cells[3], D16(), to);
  }
}

inline void run_row(const stage::UpsampleRow& s, int width, int y) {
  const int gaps = s.in.width - 1;
  int x = 0;
  if (s.shift <= 2 && gaps >= kLanes) {
    for (; x < 1 << (s.shift - 1); ++x) s(x, y);
    for (int i = 0; i < gaps; i += kLanes) {
      const int from = std::min(i, gaps - kLanes);
      if (s.shift == 1) spread_nodes<1>(s.in.row(y), from, s.out.row(y));
      if (s.shift == 2) spread_nodes<2>(s.in.row(y), from, s.out.row(y));
    }
    x += gaps << s.shift;
  }
  for (; x < width; ++x) s(x, y);
}

/// `lines[reach + d]` points to the values at distance d from those being blurred.
HWY_INLINE void blur_row(const int16_t* const* lines, TapsView taps, int width, int16_t* out) {
  const int16_t* const* centre = lines + taps.reach;
  const auto blur = [&]<size_t... kVector>(int x, std::index_sequence<kVector...>) HWY_ATTR {
    std::array<V16, sizeof...(kVector)> sums{load(*centre + x + kVector * kLanes)...};
    const std::array<V16, sizeof...(kVector)> twice{hn::Add(sums[kVector], sums[kVector])...};
    for (int d = 1; d <= taps.reach; ++d) {
      const V16 weight = splat(taps.weights[d - 1]);
      const int16_t* before = centre[-d] + x;
      const int16_t* after = centre[d] + x;
      sums = {hn::Add(sums[kVector],
                      hn::MulFixedPoint15(hn::Sub(hn::Add(load(before + kVector * kLanes),
                                                          load(after + kVector * kLanes)),
                                                  twice[kVector]),
                                          weight))...};
    }
    (store(sums[kVector], out + x + kVector * kLanes), ...);
  };
  // As many vectors at once as sixteen registers hold.
  constexpr int kVectors = 6;
  int x = 0;
  for (; x + kVectors * kLanes <= width; x += kVectors * kLanes)
    blur(x, std::make_index_sequence<kVectors>());
  for (; x < width; x += 2 * kLanes) blur(x, std::make_index_sequence<2>());
}

/// Writes the `reach` values that lie beyond each end of a row.
template <class T>
HWY_INLINE void fold_ends(T* row, int width, int reach, Edge edge) {
  for (int d = 1; d <= reach; ++d) {
    row[-d] = row[fold(-d, width, edge)];
    row[width - 1 + d] = row[fold(width - 1 + d, width, edge)];
  }
}

inline void run_row(const stage::UpsampleColumn& s, int width, int y) {
  const RowBetween between(s.in, s.shift, y);
  for (int x = 0; x < width; x += kLanes) store(between.at(x), s.out.row(y) + x);
}

/// `value(i)` gives the vector that takes the weight for `i`.
template <class Value>
HWY_INLINE V16 doubled(const Value& value) {
  using Double = stage::Double<true>;
  V16 sum = splat(0);
  MORPHOGEN_UNROLLED
  for (int i = 1 - Double::kReach; i <= Double::kReach; ++i)
    sum = hn::Add(sum, hn::MulFixedPoint15(value(i), splat(Double::weight(i))));
  return clamp(sum, -kSignedLimit, kSignedLimit);
}

inline void run_row(const stage::Double<false>& s, int width, int y) {
  constexpr int kReach = stage::Double<false>::kReach;
  std::array<const int16_t*, 2 * kReach + 1> rows{};
  for (int i = 1 - kReach; i <= kReach; ++i)
    rows[kReach + i] = s.in.folded_row((y >> 1) + (2 * (y & 1) - 1) * i);
  for (int x = 0; x < width; x += kLanes)
    store(doubled([&](int i) HWY_ATTR { return load(rows[kReach + i] + x); }), s.out.row(y) + x);
}

inline void run_row(const stage::Double<true>& s, int /*width*/, int y) {
  constexpr int kReach = stage::Double<true>::kReach;
  int16_t* padded = scratch<int16_t>(s.in.width + 2 * kReach) + kReach;
  std::memcpy(padded, s.in.row(y), sizeof(int16_t) * s.in.width);
  fold_ends(padded, s.in.width, kReach, s.in.edge_x);
  for (int x = 0; x < s.in.width; x += kLanes) {
    hn::StoreInterleaved2(doubled([&](int i) HWY_ATTR { return load(padded + x - i); }),
                          doubled([&](int i) HWY_ATTR { return load(padded + x + i); }), D16(),
                          s.out.row(y) + ptrdiff_t{2} * x);
  }
}

inline void run_row(const stage::BlurDown& s, int width, int y) {
  const int reach = s.taps.reach;
  const auto** lines = scratch<const int16_t*>(2 * reach + 1);
  for (int d = -reach; d <= reach; ++d) lines[reach + d] = s.in.folded_row(y + d);
  blur_row(lines, s.taps, width, s.out.row(y));
}

inline void run_row(const stage::BlurAcross& s, int width, int y) {
  const int reach = s.taps.reach;
  int16_t* padded = scratch<int16_t>(width + 2 * reach) + reach;
  std::memcpy(padded, s.in.row(y), sizeof(int16_t) * width);
  fold_ends(padded, width, reach, s.in.edge_x);
  const auto** lines = scratch<const int16_t*>(2 * reach + 1);
  for (int d = -reach; d <= reach; ++d) lines[reach + d] = padded + d;
  blur_row(lines, s.taps, width, s.out.row(y));
}

}  // namespace morphogen::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
