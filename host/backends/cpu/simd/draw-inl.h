// The SIMD version of the drawing stage.
#if defined(MORPHOGEN_CPU_DRAW_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef MORPHOGEN_CPU_DRAW_INL_H
#undef MORPHOGEN_CPU_DRAW_INL_H
#else
#define MORPHOGEN_CPU_DRAW_INL_H
#endif

#include "backends/cpu/vectors-inl.h"
#include "stages/stage.h"

HWY_BEFORE_NAMESPACE();
namespace morphogen::cpu::HWY_NAMESPACE {

/// The level set along one row of pixels. Enlarging takes four taps, which are kept at hand; only
/// shrinking takes more.
class LevelSetRow {
 public:
  LevelSetRow(const stage::Draw& s, int any_y)
      : s_(s), y_(std::clamp(any_y, 0, s.out.height - 1)), taps_(s.down.taps) {
    for (int i = 0; i < 4; ++i) {
      const bool used = i < s.down.taps;
      const bool copied = s.down.taps == 0;
      rows_[i] = s.level_set.row(copied ? y_ : s.down.first[y_] + (used ? i : 0));
      weights_[i] = splat(used ? s.down.weights_of(y_)[i] : copied && i == 0 ? 1 << kAxisBits : 0);
    }
  }

  [[nodiscard]] HWY_INLINE V16 at(int x) const {
    V16 sum = splat(0);
    for (int i = 0; i < 4; ++i) {
      const V16 value = load(rows_[i] + x);
      sum = hn::Add(sum, hn::MulFixedPoint15(hn::Add(value, value), weights_[i]));
    }
    for (int i = 4; HWY_UNLIKELY(i < taps_); ++i) {
      const V16 value = load(s_.level_set.row(s_.down.first[y_] + i) + x);
      sum = hn::Add(sum,
                    hn::MulFixedPoint15(hn::Add(value, value), splat(s_.down.weights_of(y_)[i])));
    }
    return sum;
  }

 private:
  const stage::Draw& s_;
  int y_;
  int taps_;
  std::array<const int16_t*, 4> rows_{};
  std::array<V16, 4> weights_{};
};

inline void draw_two_level(const stage::Draw& s, Range rows) {
  const int width = s.level_set.width;
  for (int y = rows.begin; y < rows.end; ++y) {
    const LevelSetRow level_set(s, y);
    uint8_t* out = s.out.row(y);
    for (int x = 0; x < width; x += kLanes) {
      store_bits(hn::Gt(hn::Reverse8(D16(), level_set.at(x)), splat(0)), out, x);
    }
    if (width % 8 != 0) out[width / 8] &= static_cast<uint8_t>(0xFF00 >> (width % 8));
  }
}

/// `here` has a value beyond each end.
template <class Sample>
void shade_row(const int16_t* above, const int16_t* here, const int16_t* below, int width,
               Sample* HWY_RESTRICT out) {
  for (int x = 0; x < width; x += kLanes) {
    V16 least = load(here + x);
    V16 greatest = least;
    for (const int16_t* neighbour : {above, below, here - 1, here + 1}) {
      least = hn::Min(least, load(neighbour + x));
      greatest = hn::Max(greatest, load(neighbour + x));
    }
    const bool white = hn::AllTrue(D16(), hn::Gt(least, splat(0)));
    if (white || hn::AllFalse(D16(), hn::Gt(greatest, splat(0)))) {
      std::memset(out + x, white ? 0xFF : 0, sizeof(Sample) * kLanes);
      continue;
    }
    MORPHOGEN_INDEPENDENT_ITERATIONS
    for (int i = x; i < x + kLanes; ++i) {
      out[i] = stage::Draw::sample<Sample>(
          stage::Draw::coverage(here[i], here[i - 1], here[i + 1], above[i], below[i]));
    }
  }
}

inline void draw_anti_aliased(const stage::Draw& s, Range rows) {
  const int width = s.level_set.width;
  const int pitch = round_up(width, kLanes) + 2 * kLanes;
  int16_t* ring = scratch<int16_t>(size_t{3} * pitch) + kLanes;
  const auto values = [=](int y) { return ring + modulo(y, 3) * pitch; };
  for (int y = rows.begin - 2; y < rows.end; ++y) {
    const LevelSetRow level_set(s, y + 1);
    int16_t* below = values(y + 1);
    for (int x = 0; x < width; x += kLanes) store(level_set.at(x), below + x);
    below[-1] = below[0];
    std::fill_n(below + width, kLanes, int16_t{below[width - 1]});
    if (y < rows.begin) continue;
    uint8_t* out = s.out.row(y);
    if (s.depth == 8) {
      shade_row(values(y - 1), values(y), below, width, out);
    } else {
      shade_row(values(y - 1), values(y), below, width, reinterpret_cast<uint16_t*>(out));
    }
  }
}

inline void run_rows(const stage::Draw& s, Rect area) {
  if (s.as_level_set) {
    for (int y = area.rows.begin; y < area.rows.end; ++y) {
      const LevelSetRow level_set(s, y);
      for (int x = 0; x < s.level_set.width; x += kLanes) {
        const V16 value = level_set.at(x);
        store(hn::Add(hn::Add(value, value), splat(32767)), s.out.as<int16_t>().row(y) + x);
      }
    }
  } else if (s.depth == 1) {
    draw_two_level(s, area.rows);
  } else {
    draw_anti_aliased(s, area.rows);
  }
}

}  // namespace morphogen::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
