// The SIMD version of the Gray-Scott steps, for one tile that stays in the second-level cache.
#if defined(MORPHOGEN_CPU_REACT_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef MORPHOGEN_CPU_REACT_INL_H
#undef MORPHOGEN_CPU_REACT_INL_H
#else
#define MORPHOGEN_CPU_REACT_INL_H
#endif

#include "backends/cpu/vectors-inl.h"
#include "stages/stage.h"

HWY_BEFORE_NAMESPACE();
namespace morphogen::cpu::HWY_NAMESPACE {

HWY_INLINE V16 mean_of(V16 one, V16 other) {
  return hn::BitCast(D16(), hn::AverageRound(hn::BitCast(DU16(), one), hn::BitCast(DU16(), other)));
}

/// A vector of cells, and their neighbours in the row.
struct RowOfThree {
  HWY_INLINE explicit RowOfThree(const int16_t* at)
      : left(load(at - 1)), own(load(at)), right(load(at + 1)), sides(mean_of(left, right)) {}

  V16 left;
  V16 own;
  V16 right;
  V16 sides;
};

template <bool kRatesVary, bool kSpreadVaries>
class ReactingTile {
 public:
  using React = stage::React;

  ReactingTile(const React& stage, Rect area)
      : stage_(stage),
        area_(area),
        halo_(stage.steps()),
        all_{area.columns.grown(halo_), area.rows.grown(halo_)},
        // An odd number of cache lines, so that a column's rows fall into different cache sets.
        pitch_((divide_up(all_.columns.size(), kMaxLanes) | 1) * kMaxLanes),
        plane_(ptrdiff_t{pitch_} * all_.rows.size() + kMaxLanes) {
    int16_t* memory = scratch<int16_t>(plane_ * (kSpreadVaries ? kSpread + React::kSpreadPlanes
                                                 : kRatesVary  ? 6
                                                               : 4));
    const auto address = reinterpret_cast<uintptr_t>(memory);
    const size_t padding = (round_up<uintptr_t>(address, 64) - address) / sizeof(int16_t);
    first_ = memory + kMaxLanes + padding;
  }

  HWY_INLINE void run() {
    take(stage_.a, 0);
    take(stage_.b, 1);
    if (kRatesVary) take_rates();
    // A few rows go through all the steps while they are in the first-level cache, each step a row
    // behind the one before.
    constexpr int kRows = 10;
    const int height = all_.rows.size();
    for (int top = 1; top < height - 1; top += kRows) {
      for (int step = 0; step < halo_; ++step) {
        const Range rows{std::max(top - step, step + 1), std::min(top + kRows, height - 1) - step};
        for (int x = 0; x < all_.columns.size() && !rows.empty(); x += kLanes)
          step_column(x, rows, step % 2 * 2);
      }
    }
    for (int y = area_.rows.begin; y < area_.rows.end; ++y) {
      std::copy_n(at(halo_ % 2 * 2, area_.columns.begin, y), area_.columns.size(),
                  stage_.next_a.row(y) + area_.columns.begin);
      std::copy_n(at(halo_ % 2 * 2 + 1, area_.columns.begin, y), area_.columns.size(),
                  stage_.next_b.row(y) + area_.columns.begin);
    }
  }

 private:
  // Its planes are a and b, the same for every other step, and then these.
  static constexpr int kFeed = 4;
  static constexpr int kKill = 5;
  static constexpr int kSpread = 6;

  [[nodiscard]] HWY_INLINE int16_t* at(int plane, int x, int y) const {
    return first_ + plane * plane_ + ptrdiff_t{y - all_.rows.begin} * pitch_ +
           (x - all_.columns.begin);
  }

  HWY_INLINE void take(const Plane& from, int plane) const {
    const Range inside = all_.columns.clipped(from.width);
    for (int y = all_.rows.begin; y < all_.rows.end; ++y) {
      std::copy_n(from.folded_row(y) + inside.begin, inside.size(), at(plane, inside.begin, y));
      for (int x = all_.columns.begin; x < inside.begin; ++x) *at(plane, x, y) = from.folded(x, y);
      for (int x = inside.end; x < all_.columns.end; ++x) *at(plane, x, y) = from.folded(x, y);
    }
  }

  HWY_INLINE void take_rates() const {
    take(stage_.feed, kFeed);
    take(stage_.kill, kKill);
    if (!kSpreadVaries) return;
    for (int i = 0; i < React::kSpreadPlanes; ++i) take(stage_.spread[i], kSpread + i);
    const Range inside = all_.columns.clipped(stage_.a.width);
    for (int y = all_.rows.begin; y < all_.rows.end; ++y) {
      const bool is_row_inside = y >= 0 && y < stage_.a.height;
      for (int x = all_.columns.begin; x < all_.columns.end; ++x) {
        if (is_row_inside && x == inside.begin) x = inside.end;
        if (x < all_.columns.end && stage_.is_reflected(x, y))
          std::swap(*at(kSpread + 2, x, y), *at(kSpread + 3, x, y));
      }
    }
  }

  /// `spread` points to the first of the cells' four weights.
  template <bool kIsDirected>
  static HWY_INLINE V16 laplacian(const RowOfThree& above, const RowOfThree& here,
                                  const RowOfThree& below, const int16_t* spread, ptrdiff_t plane) {
    const auto part = [&](V16 around, V16 weight) HWY_ATTR {
      return hn::MulFixedPoint15(hn::Sub(around, here.own), weight);
    };
    const V16 upright = mean_of(above.own, below.own);
    if (!kIsDirected) {
      return hn::Add(part(mean_of(here.sides, upright), splat(React::kSides)),
                     part(mean_of(above.sides, below.sides), splat(React::kCorners)));
    }
    return hn::Add(hn::Add(part(here.sides, load(spread)), part(upright, load(spread + plane))),
                   hn::Add(part(mean_of(above.left, below.right), load(spread + 2 * plane)),
                           part(mean_of(above.right, below.left), load(spread + 3 * plane))));
  }

  /// Going down a column, each row is loaded once. `from` is the first of the two planes to read.
  HWY_INLINE void step_column(int x, Range rows, int from) const {
    const ptrdiff_t pitch = pitch_;
    const ptrdiff_t plane = plane_;
    int16_t* cell = first_ + rows.begin * pitch + x;
    const ptrdiff_t in = from * plane;
    const ptrdiff_t out = (2 - from) * plane;
    RowOfThree a_above(cell + in - pitch), a_here(cell + in);
    RowOfThree b_above(cell + in + plane - pitch), b_here(cell + in + plane);
    V16 feed = splat(stage_.usual_feed);
    V16 loss = splat(stage_.usual_feed + stage_.usual_kill);
    for (int y = rows.begin; y < rows.end; ++y, cell += pitch) {
      const RowOfThree a_below(cell + in + pitch), b_below(cell + in + plane + pitch);
      if (kRatesVary) {
        feed = load(cell + kFeed * plane);
        loss = hn::Add(feed, load(cell + kKill * plane));
      }
      const int16_t* spread = kSpreadVaries ? cell + kSpread * plane : nullptr;
      const V16 a = a_here.own;
      const V16 b = b_here.own;
      const V16 reaction = hn::MulFixedPoint15(hn::MulFixedPoint15(a, b), b);
      const auto sum = [](V16 value, V16 diffusion, V16 change) HWY_ATTR {
        return hn::Max(hn::SaturatedAdd(hn::SaturatedAdd(value, diffusion), change), splat(0));
      };
      V16 inflow = laplacian<false>(a_above, a_here, a_below, spread, plane);
      if (kSpreadVaries) inflow = hn::MulFixedPoint15(inflow, load(spread + 4 * plane));
      store(sum(a, inflow,
                hn::Sub(hn::MulFixedPoint15(hn::Sub(splat(React::kMost), a), feed), reaction)),
            cell + out);
      store(
          sum(b,
              hn::MulFixedPoint15(laplacian<kSpreadVaries>(b_above, b_here, b_below, spread, plane),
                                  splat(kQ15 / 2)),
              hn::Sub(reaction, hn::MulFixedPoint15(b, loss))),
          cell + out + plane);
      a_above = a_here;
      a_here = a_below;
      b_above = b_here;
      b_here = b_below;
    }
  }

  const React& stage_;
  Rect area_;
  int halo_;
  Rect all_;
  int pitch_;
  ptrdiff_t plane_;
  int16_t* first_;
};

/// Unlike other stages, it takes any tile, and not only whole rows.
HWY_FLATTEN inline void run_rows(const stage::React& stage, Rect area) {
  if (stage.spread[0]) return ReactingTile<true, true>(stage, area).run();
  if (stage.feed) return ReactingTile<true, false>(stage, area).run();
  ReactingTile<false, false>(stage, area).run();
}

}  // namespace morphogen::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
