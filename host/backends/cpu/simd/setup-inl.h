// SIMD versions of the stages that set cells up.
#if defined(MORPHOGEN_CPU_SETUP_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef MORPHOGEN_CPU_SETUP_INL_H
#undef MORPHOGEN_CPU_SETUP_INL_H
#else
#define MORPHOGEN_CPU_SETUP_INL_H
#endif

#include "backends/cpu/vectors-inl.h"
#include "stages/stage.h"

HWY_BEFORE_NAMESPACE();
namespace morphogen::cpu::HWY_NAMESPACE {

inline void run_row(const stage::WhiteNoise& s, int width, int y) {
  if (!s.placement.keeps_rows(width)) {
    for (int x = 0; x < width; ++x) s(x, y);
    return;
  }
  const Cell first = s.placement(0, y);
  const uint32_t row_key = subkey(s.key_now(), first.y);
  for (int x = 0; x < width; x += kLanes) {
    const V32 low = hn::ShiftRight<stage::WhiteNoise::kDroppedBits>(
        hn::BitCast(D32(), noise_from(row_key, first.x + x)));
    const V32 high = hn::ShiftRight<stage::WhiteNoise::kDroppedBits>(
        hn::BitCast(D32(), noise_from(row_key, first.x + x + kLanes / 2)));
    store(hn::Or(narrow(low, high), splat(1)), s.out.row(y) + x);
  }
}

inline void run_row(const stage::StartWherePositive& s, int width, int y) {
  for (int x = 0; x < width; x += kLanes) {
    store_bits(hn::Gt(load(s.in.row(y) + x), splat(0)), s.state.row(y), x);
  }
}

inline void run_row(const stage::PickKernel& s, int width, int y) {
  const hn::RebindToUnsigned<D16> du;
  const RowBetween between = s.shift > 0 ? RowBetween(s.phase, s.shift, y) : RowBetween();
  for (int x = 0; x < width; x += kLanes) {
    const V16 phase = s.shift > 0 ? between.at(x) : load(s.phase.row(y) + x);
    const auto rounded = hn::BitCast(du, hn::Add(phase, splat(32768 / s.angles)));
    store(hn::BitCast(D16(), hn::MulHigh(rounded, hn::BitCast(du, splat(s.angles)))),
          s.kernels.row(y) + x);
  }
}

/// One 32-bit load gives the entries on both sides of a tone.
inline void run_row(const stage::ApplyCurve& s, int width, int y) {
  const auto curved = [&](int x) {
    const V32 tone = clamp(load_wide(s.in.row(y) + x), 0, kWhite);
    const V32 low = clamp(hn::ShiftRight<stage::kCurveShift>(tone), 0, stage::kCurveSize - 2);
    const V32 both =
        hn::GatherOffset(D32(), reinterpret_cast<const int32_t*>(s.curve), hn::Add(low, low));
    const V32 first = hn::ShiftRight<16>(hn::ShiftLeft<16>(both));
    const V32 rise = hn::Mul(hn::Sub(hn::ShiftRight<16>(both), first),
                             hn::Sub(tone, hn::ShiftLeft<stage::kCurveShift>(low)));
    return hn::Add(first, hn::ShiftRight<stage::kCurveShift>(rise));
  };
  for (int x = 0; x < width; x += kLanes)
    store(narrow(curved(x), curved(x + kLanes / 2)), s.out.row(y) + x);
}

inline void run_row(const stage::SetUpFromTone& s, int width, int y) {
  const D32 d;
  for (int x = 0; x < width; x += kLanes) {
    std::array<V32, 2> bias;
    std::array<V32, 2> start;
    for (int i = 0; i < 2; ++i) {
      const int at = x + i * kLanes / 2;
      const V32 soft =
          hn::Add(load_wide(s.soft.row(y) + at), hn::Set(d, 1 << (stage::kCurveShift - 1)));
      const V32 entry = hn::GatherIndex(
          d, reinterpret_cast<const int32_t*>(s.curve),
          clamp(hn::ShiftRight<stage::kCurveShift>(soft), 0, stage::kCurveSize - 1));
      const V32 detail = hn::Sub(load_wide(s.tones.row(y) + at), load_wide(s.broad.row(y) + at));
      const V32 extra = hn::Add(hn::Mul(detail, hn::Set(d, s.detail_gain)),
                                hn::Mul(load_wide(s.noise.row(y) + at), hn::Set(d, s.noise_gain)));
      bias[i] = hn::Add(hn::ShiftRight<16>(hn::ShiftLeft<16>(entry)),
                        hn::ShiftRight<stage::SetUpFromTone::kGainBits>(extra));
      start[i] = hn::ShiftRight<16>(entry);
    }
    store(clamp(narrow(bias[0], bias[1]), s.least_bias, s.greatest_bias), s.bias.row(y) + x);
    store_bits(hn::Gt(load(s.noise.row(y) + x), narrow(start[0], start[1])), s.state.row(y), x);
  }
}

}  // namespace morphogen::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
