// Fixed-point arithmetic that gives the same result on every processor and GPU.
#pragma once

#include <cmath>
#include <cstdint>

#include "core/portable.h"

namespace morphogen::inline core {

/// Tones run from 0 to 255 × 64: 8-bit values are exact, and the sum of two fits 16 signed bits.
inline constexpr int kWhite = 16320;

/// Signed planes that get blurred stay within this, so that a second difference fits 16 bits.
inline constexpr int kSignedLimit = 8191;

/// In Q15, as in any Qn, a whole number stands for itself over 2 to that power.
inline constexpr int kQ15 = 1 << 15;
inline constexpr int kQ14Bits = 14;
inline constexpr int kQ14 = 1 << kQ14Bits;

/// A direction without a sense, in 65536ths of a half turn. It wraps as 16-bit arithmetic does.
using Phase = uint16_t;
inline constexpr double kPhasesInDegree = 65536.0 / 180;

template <class T>
MORPHOGEN_HD constexpr T min(T a, T b) {
  return b < a ? b : a;
}

template <class T>
MORPHOGEN_HD constexpr T max(T a, T b) {
  return a < b ? b : a;
}

template <class T>
MORPHOGEN_HD constexpr T clamp(T value, T low, T high) {
  return min(max(value, low), high);
}

/// `clamp(value, 0, most)`, which is one instruction on Hopper.
MORPHOGEN_HD inline int clamp_from_zero(int value, int most) {
#ifdef __CUDA_ARCH__
  return __vimin_s32_relu(value, most);
#else
  return clamp(value, 0, most);
#endif
}

MORPHOGEN_HD constexpr int magnitude(int value) {
  return value < 0 ? -value : value;
}

/// `a / b`. Vector units divide only floating point, in which a double's result truncates to the
/// same integer.
MORPHOGEN_HD constexpr int quotient(int a, int b) {
#ifdef __CUDA_ARCH__
  return a / b;
#else
  return static_cast<int>(static_cast<double>(a) / b);
#endif
}

/// `value` × `weight` / 2^15, rounded: one instruction on every vector unit.
MORPHOGEN_HD constexpr int mul15(int value, int weight) {
  return (value * weight + (1 << 14)) >> 15;
}

MORPHOGEN_HD constexpr int mul14(int value, int weight) {
  return (value * weight + kQ14 / 2) >> kQ14Bits;
}

/// The whole part of the square root of a number from 0 to 2^30. A float's root is never off by
/// more than one.
MORPHOGEN_HD inline int root(int square) {
  const auto near = static_cast<int>(sqrtf(static_cast<float>(square)));
  return near - (near * near > square ? 1 : 0) + ((near + 1) * (near + 1) <= square ? 1 : 0);
}

/// The terms of `sine_of`'s polynomial.
inline constexpr int kSineLinear = 25733;
inline constexpr int kSineCubic = 10539;
inline constexpr int kSineQuintic = 1190;

/// In Q14, to within 5, of an angle in 65536ths of a turn.
MORPHOGEN_HD constexpr int sine_of(int turn) {
  // The angle, folded to within a quarter turn of 0, is x quarter turns in Q14.
  const int x = magnitude(((turn + 49152) & 65535) - 32768) - 16384;
  const int squared = mul14(x, x);
  return mul14(x, kSineLinear - mul14(squared, kSineCubic - mul14(squared, kSineQuintic)));
}

MORPHOGEN_HD constexpr int cosine_of(int turn) {
  return sine_of(turn + 16384);
}

/// From `a` towards `b` by `weight` / 2^15, the shorter way round if they are phases.
MORPHOGEN_HD constexpr int16_t lerp15(int16_t a, int16_t b, int weight) {
  return static_cast<int16_t>(a + mul15(static_cast<int16_t>(b - a), weight));
}

/// The length of (x, y), within 3%, and never less than either component.
MORPHOGEN_HD constexpr int rough_length(int x, int y) {
  const int major = max(magnitude(x), magnitude(y));
  const int minor = min(magnitude(x), magnitude(y));
  return max(major, major - (major >> 3) + (minor >> 1));
}

/// atan(t) is close to t·π/4 + 0.273·t·(1 − t) on [0, 1]. This is 0.273 over π/4, in Q13.
inline constexpr int kArcBulge = 2847;

/// The angle of (x, y) in 65536ths of a turn, within a quarter of a degree. Each is below 2^16.
MORPHOGEN_HD constexpr Phase turn_of(int x, int y) {
  const int major = max(magnitude(x), magnitude(y));
  const int minor = min(magnitude(x), magnitude(y));
  const int slope = quotient(minor << 13, max(major, 1));
  int turn = slope + ((((slope * (8192 - slope)) >> 13) * kArcBulge) >> 13);
  if (magnitude(y) > magnitude(x)) turn = 16384 - turn;
  if (x < 0) turn = 32768 - turn;
  return static_cast<Phase>(y < 0 ? -turn : turn);
}

}  // namespace morphogen::inline core
