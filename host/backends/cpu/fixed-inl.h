// The SIMD versions of core/fixed.h. A 16-bit result is the low half of the true one.
#if defined(MORPHOGEN_CPU_FIXED_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef MORPHOGEN_CPU_FIXED_INL_H
#undef MORPHOGEN_CPU_FIXED_INL_H
#else
#define MORPHOGEN_CPU_FIXED_INL_H
#endif

#include "backends/cpu/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace morphogen::cpu::HWY_NAMESPACE {

template <int kBits>
HWY_INLINE V16 shift_right_unsigned(V16 values) {
  return hn::BitCast(D16(), hn::ShiftRight<kBits>(hn::BitCast(DU16(), values)));
}

/// `a * b >> kBits`.
template <int kBits>
HWY_INLINE V16 product(V16 a, V16 b) {
  return hn::Or(hn::ShiftLeft<16 - kBits>(hn::MulHigh(a, b)),
                shift_right_unsigned<kBits>(hn::Mul(a, b)));
}

template <int kBits>
HWY_INLINE V16 rounded_product(V16 a, V16 b) {
  const auto low = hn::ShiftRight<kBits - 1>(hn::BitCast(DU16(), hn::Mul(a, b)));
  return hn::Add(hn::ShiftLeft<16 - kBits>(hn::MulHigh(a, b)),
                 hn::BitCast(D16(), hn::AverageRound(low, hn::Zero(DU16()))));
}

HWY_INLINE V16 sines_of(V16 turn) {
  // `mul14` is `mul15` with one factor doubled. These are arranged so that the double fits.
  const V16 x = hn::Sub(hn::Abs(hn::Add(turn, splat(kQ14))), splat(kQ14));
  const V16 negative = hn::Neg(hn::Abs(x));
  const V16 squared = hn::MulFixedPoint15(hn::Add(negative, negative), negative);
  const V16 inner =
      hn::Sub(splat(kSineCubic), hn::MulFixedPoint15(squared, splat(2 * kSineQuintic)));
  const V16 over_one =
      hn::Sub(splat(kSineLinear - kQ14), hn::MulFixedPoint15(squared, hn::Add(inner, inner)));
  return hn::Add(x, hn::MulFixedPoint15(x, hn::Add(over_one, over_one)));
}

/// Each 32-bit lane holds two 16-bit values; gives their products with two weights, summed.
HWY_INLINE V32 dot_pairs(V32 values, V32 weights) {
  V32 odd = hn::Zero(D32());
  const V32 even = hn::ReorderWidenMulAccumulate(D32(), hn::BitCast(D16(), values),
                                                 hn::BitCast(D16(), weights), hn::Zero(D32()), odd);
  return hn::RearrangeToOddPlusEven(even, odd);
}

/// A value for each 16-bit lane, in 32 bits. Their order is the one that is quickest to make.
struct Wide {
  V32 first;
  V32 second;

  static HWY_INLINE Wide zeros() { return {hn::Zero(D32()), hn::Zero(D32())}; }

  /// Each lane of `a` beside that of `b`.
  static HWY_INLINE Wide pairs(V16 a, V16 b) {
    return {hn::BitCast(D32(), hn::InterleaveLower(D16(), a, b)),
            hn::BitCast(D32(), hn::InterleaveUpper(D16(), a, b))};
  }

  HWY_INLINE void add_dot(const Wide& pairs, const Wide& other_pairs) {
    first = hn::Add(first, dot_pairs(pairs.first, other_pairs.first));
    second = hn::Add(second, dot_pairs(pairs.second, other_pairs.second));
  }

  /// Back in order; the results must fit.
  template <int kBits>
  [[nodiscard]] HWY_INLINE V16 shifted(int added = 0) const {
    const V32 low = hn::ShiftRight<kBits>(hn::Add(first, hn::Set(D32(), added)));
    const V32 high = hn::ShiftRight<kBits>(hn::Add(second, hn::Set(D32(), added)));
#if HWY_TARGET <= HWY_AVX3 && HWY_ARCH_X86
    return V16{_mm512_packs_epi32(low.raw, high.raw)};
#elif HWY_TARGET == HWY_AVX2
    return V16{_mm256_packs_epi32(low.raw, high.raw)};
#else
    return narrow(low, high);
#endif
  }

  template <int kBits>
  [[nodiscard]] HWY_INLINE V16 rounded() const {
    return shifted<kBits>(1 << (kBits - 1));
  }
};

HWY_INLINE V32 wide(int value) {
  return hn::Set(D32(), value);
}

HWY_INLINE V32 roots_of(V32 square) {
  const V32 near = hn::ConvertTo(D32(), hn::Sqrt(hn::ConvertTo(DF32(), square)));
  const V32 left = hn::Sub(square, dot_pairs(near, near));
  // A true comparison is -1.
  return hn::Sub(hn::Add(near, hn::ShiftRight<31>(left)),
                 hn::VecFromMask(D32(), hn::Gt(left, hn::Add(near, near))));
}

/// `turn_of`, for a `y` from 0 to 2^15. Each of `dot_pairs`'s lanes here has only a low half.
HWY_INLINE V32 turns_of(V32 x, V32 y) {
  const V32 across = hn::Abs(x);
  const V32 major = hn::Max(hn::Max(across, y), wide(1));
  const V32 minor = hn::ShiftLeft<13>(hn::Min(across, y));
  // A float's quotient may have been rounded up to a whole number.
  const V32 near =
      hn::ConvertTo(D32(), hn::Div(hn::ConvertTo(DF32(), minor), hn::ConvertTo(DF32(), major)));
  const V32 slope = hn::Add(near, hn::ShiftRight<31>(hn::Sub(minor, dot_pairs(near, major))));
  const V32 bulge = hn::ShiftRight<13>(dot_pairs(slope, hn::Sub(wide(8192), slope)));
  V32 turn = hn::Add(slope, hn::ShiftRight<13>(dot_pairs(bulge, wide(kArcBulge))));
  turn = hn::IfThenElse(hn::Gt(y, across), hn::Sub(wide(16384), turn), turn);
  return hn::IfThenElse(hn::Lt(x, wide(0)), hn::Sub(wide(32768), turn), turn);
}

}  // namespace morphogen::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
