// SIMD versions of the stages that grow a wave.
#if defined(MORPHOGEN_CPU_WAVES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef MORPHOGEN_CPU_WAVES_INL_H
#undef MORPHOGEN_CPU_WAVES_INL_H
#else
#define MORPHOGEN_CPU_WAVES_INL_H
#endif

#include "backends/cpu/fixed-inl.h"
#include "stages/stage.h"

HWY_BEFORE_NAMESPACE();
namespace morphogen::cpu::HWY_NAMESPACE {

struct Complexes {
  V16 real;
  V16 imaginary;

  static HWY_INLINE Complexes of(const stage::ComplexPlane& plane, int x, int y) {
    return {load(plane.real.row(y) + x), load(plane.imaginary.row(y) + x)};
  }
  static HWY_INLINE Complexes at_turn(V16 turn) {
    return {sines_of(hn::Add(turn, splat(kQ14))), sines_of(turn)};
  }
  HWY_INLINE void set(const stage::ComplexPlane& plane, int x, int y) const {
    store(real, plane.real.row(y) + x);
    store(imaginary, plane.imaginary.row(y) + x);
  }
};

HWY_INLINE V16 negated_if(hn::Mask<D16> wanted, V16 values) {
  return hn::IfThenElse(wanted, hn::Neg(values), values);
}

/// Division by a power of two, which rounds towards zero.
template <int kBits>
HWY_INLINE V16 divided(V16 values) {
  return hn::ShiftRight<kBits>(
      hn::Add(values, hn::And(hn::ShiftRight<15>(values), splat((1 << kBits) - 1))));
}

HWY_INLINE hn::Mask<D16> are_opposed(V16 phase, V16 other) {
  // With their top bits turned over, phases compare as signed numbers.
  const V16 a = hn::Xor(phase, splat(INT16_MIN));
  const V16 b = hn::Xor(other, splat(INT16_MIN));
  return hn::Gt(hn::Xor(hn::Sub(hn::Max(a, b), hn::Min(a, b)), splat(INT16_MIN)), splat(0));
}

/// Calls `vector(x, y)` for whole vectors that read nothing beyond the plane's sides, and the stage
/// itself for the rest; and for the first and last rows, unless `vector` takes them too.
template <bool kTakesEveryRow, class AnyStage, class Vector>
HWY_INLINE void within_border(const AnyStage& stage, Rect area, const Vector& vector) {
  const int width = area.columns.end;
  for (int y = area.rows.begin; y < area.rows.end; ++y) {
    if ((!kTakesEveryRow && (y == 0 || y == stage.rows() - 1)) || width < kLanes + 2) {
      run_near_edge(stage, area.columns, y);
      continue;
    }
    // All but the first and last are aligned.
    for (int x = 0; x < width - 1; x += kLanes) vector(std::clamp(x, 1, width - 1 - kLanes), y);
    run_near_edge(stage, {0, 1}, y);
    run_near_edge(stage, {width - 1, width}, y);
  }
}

HWY_FLATTEN inline void run_rows(const stage::LinkNodes& shared, Rect area) {
  const stage::LinkNodes s = shared;
  const int diagonal = std::abs(s.step.x * s.step.y);
  within_border<false>(shared, area, [&](int x, int y) HWY_ATTR {
    const auto beside = [&](const Plane& plane)
                            HWY_ATTR { return load(plane.row(y + s.step.y) + x + s.step.x); };
    const auto times = [](V16 a, V16 b) HWY_ATTR { return rounded_product<kQ14Bits>(a, b); };
    const auto halved_if_diagonal = [&](V16 value) HWY_ATTR {
      return hn::BitCast(D16(), hn::ShiftRightSame(hn::BitCast(DU16(), value), diagonal));
    };
    const V16 own = load(s.phase.row(y) + x);
    const V16 other = beside(s.phase);
    const V16 bend = hn::Sub(other, own);
    const Complexes normal =
        Complexes::at_turn(hn::Add(shift_right_unsigned<1>(own), divided<2>(bend)));
    const V16 distance =
        hn::Add(hn::Mul(normal.imaginary, splat(s.step.x)), hn::Mul(normal.real, splat(s.step.y)));
    const V16 lengthwise =
        hn::Max(hn::Sub(splat(kQ14), halved_if_diagonal(times(distance, distance))), splat(0));
    const V16 agreement =
        shift_right_unsigned<1>(hn::Add(splat(kQ14), sines_of(hn::Add(bend, splat(kQ14)))));
    const V16 strength = halved_if_diagonal(times(
        hn::Add(splat(s.across), times(splat(s.along - s.across), times(lengthwise, lengthwise))),
        agreement));
    const V16 turn =
        s.turns ? shift_right_unsigned<1>(hn::Add(load(s.turns.row(y) + x), beside(s.turns)))
                : splat(s.node_turn);
    const Complexes unit = Complexes::at_turn(hn::Neg(rounded_product<8>(distance, turn)));
    const V16 even = hn::And(times(unit.imaginary, strength), splat(~1));
    Complexes{times(unit.real, strength),
              hn::Or(even, hn::IfThenElseZero(are_opposed(own, other), splat(1)))}
        .set(s.link, x, y);
    store(strength, s.weight.row(y) + x);
  });
}

HWY_INLINE Complexes reacted(Complexes z) {
  const Wide parts = Wide::pairs(z.real, z.imaginary);
  Wide squared = Wide::zeros();
  squared.add_dot(parts, parts);
  const V16 factor = hn::Sub(splat(3 * stage::kWaveOne), squared.shifted<stage::kWaveBits>());
  return {rounded_product<stage::kWaveBits + 1>(z.real, factor),
          rounded_product<stage::kWaveBits + 1>(z.imaginary, factor)};
}

template <bool kReacts>
HWY_FLATTEN void run_rows(const stage::WaveStep<kReacts>& shared, Rect area) {
  const stage::WaveStep<kReacts> s = shared;
  within_border<true>(shared, area, [&](int x, int y) HWY_ATTR {
    const Complexes here = Complexes::of(s.wave, x, y);
    const Wide own = Wide::pairs(load(s.own.row(y) + x), splat(0));
    Wide real = Wide::zeros();
    Wide imaginary = Wide::zeros();
    real.add_dot(own, Wide::pairs(here.real, here.real));
    imaginary.add_dot(own, Wide::pairs(here.imaginary, here.imaginary));
    MORPHOGEN_UNROLLED
    for (int i = 0; i < 2 * stage::kLinks; ++i) {
      const Cell step = stage::link_step(i / 2);
      const bool is_ahead = i % 2 == 0;
      const Cell there = is_ahead ? Cell{x + step.x, y + step.y} : Cell{x - step.x, y - step.y};
      if (there.y < 0 || there.y >= s.rows()) continue;
      const Complexes link =
          Complexes::of(s.links[i / 2], is_ahead ? x : there.x, is_ahead ? y : there.y);
      const Complexes wave = Complexes::of(s.wave, there.x, there.y);
      const auto opposed = hn::TestBit(link.imaginary, splat(1));
      const Wide parts = Wide::pairs(link.real, link.imaginary);
      const V16 flank = negated_if(opposed, wave.imaginary);
      real.add_dot(parts, Wide::pairs(wave.real, is_ahead ? hn::Neg(flank) : wave.imaginary));
      imaginary.add_dot(parts, Wide::pairs(flank, is_ahead ? wave.real
                                                           : hn::IfThenElse(opposed, wave.real,
                                                                            hn::Neg(wave.real))));
    }
    Complexes next{real.rounded<kQ14Bits>(), imaginary.rounded<kQ14Bits>()};
    if constexpr (kReacts) {
      const Complexes pull = Complexes::of(s.pull, x, y);
      next = reacted(
          reacted({hn::Add(next.real, pull.real), hn::Add(next.imaginary, pull.imaginary)}));
    }
    next.set(s.next, x, y);
  });
}

inline void run_row(const stage::HandOnWave& s, int width, int y) {
  const int shift = s.halving ? 1 : 0;
  const int16_t* reals = repeated(s.wave.real.row(y >> shift), shift, width, 0);
  const int16_t* imaginaries = repeated(s.wave.imaginary.row(y >> shift), shift, width, 1);
  const int16_t* phases = repeated(s.wave_phase.row(y >> shift), shift, width, 2);
  const V16 side_across = hn::OddEven(splat(shift), splat(-shift));
  const V16 side_down = splat(shift * (2 * (y & 1) - 1));
  for (int x = 0; x < width; x += kLanes) {
    const V16 before = load(phases + x);
    const Complexes normal = Complexes::at_turn(shift_right_unsigned<1>(before));
    const V16 distance = divided<1>(
        hn::Add(hn::Mul(normal.imaginary, side_across), hn::Mul(normal.real, side_down)));
    const Complexes unit = Complexes::at_turn(
        rounded_product<8>(distance, s.turns ? load(s.turns.row(y) + x) : splat(s.node_turn)));
    const Wide wave = Wide::pairs(load(reals + x), load(imaginaries + x));
    Wide real = Wide::zeros();
    Wide imaginary = Wide::zeros();
    real.add_dot(wave, Wide::pairs(unit.real, hn::Neg(unit.imaginary)));
    imaginary.add_dot(wave, Wide::pairs(unit.imaginary, unit.real));
    Complexes{real.rounded<kQ14Bits>(), negated_if(are_opposed(before, load(s.phase.row(y) + x)),
                                                   imaginary.rounded<kQ14Bits>())}
        .set(s.out, x, y);
  }
}

}  // namespace morphogen::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
