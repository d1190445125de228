// What happens at one pixel. The plain growth and the blocked one share it.
#pragma once

#include <bit>
#include <cstring>

#include "models/growth/frontier/growth_plan.h"

namespace morphogen::inline models {

/// The mean wait at the greatest speed. The more ticks, the fewer neighbours are born at once.
inline constexpr int kMeanWait = 32;
/// What a speed of 0 counts as, once nothing else is left.
inline constexpr int kLastSlowness = 4 * kLeastSlowness;

/// SplitMix64's finaliser.
inline uint64_t splitmix64(uint64_t bits) {
  bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9U;
  bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EBU;
  return bits ^ (bits >> 31);
}

inline uint64_t pixel_noise(uint64_t key, int x, int y) {
  return splitmix64(key + (static_cast<uint64_t>(y) << 32 | static_cast<uint32_t>(x)) *
                              0x9E3779B97F4A7C15U);
}

/// Quantiles of the exponential distribution, times 2^8.
using WaitTable = std::array<uint16_t, 4096>;
const WaitTable& wait_table();

inline int wait_of(const WaitTable& table, uint64_t key, int x, int y, int slowness) {
  static_assert(kMeanWait << 9 == kLeastSlowness << 8);
  return 1 + (table[pixel_noise(~key, x, y) >> 52] * slowness >> 9);
}

/// A pigment as one number, in which pigments add up lane by lane.
inline uint64_t packed(const Pigment& pigment) {
  return std::bit_cast<uint64_t>(pigment);
}

/// A number below `count`, from noise that the mutation does not use.
inline int draw_below(uint64_t noise, int count) {
  return static_cast<int>((noise * 0xD6E8FEB86659FD93U >> 48) * count >> 16);
}

inline Pigment within_palette(const GrowthPlan& plan, const Pigment& pigment) {
  if (!plan.palette) return pigment;
  const auto [red, green, blue] = plan.palette->kept({pigment[0], pigment[1], pigment[2]});
  return {static_cast<uint16_t>(red), static_cast<uint16_t>(green), static_cast<uint16_t>(blue),
          pigment[kRelief]};
}

/// A new pixel's pigment, before `within_palette`. `sum` is that of `count` neighbours, out of
/// `living`.
[[gnu::always_inline]] inline Pigment offspring(const GrowthPlan& plan, const Guide& guide,
                                                uint64_t noise, uint64_t sum, int count,
                                                int living) {
  using Narrow = uint16_t __attribute__((vector_size(8)));
  using Lanes = int32_t __attribute__((vector_size(16)));
  using Unsigned = uint32_t __attribute__((vector_size(16)));
  const auto widened = [](uint64_t lanes) {
    return __builtin_convertvector(std::bit_cast<Narrow>(lanes), Lanes);
  };
  // 2^19 / count, rounded up: multiplying by it divides any sum exactly.
  static constexpr std::array<uint32_t, 9> kInverse{0,      524288, 262144, 174763, 131072,
                                                    104858, 87382,  74899,  65536};

  // Rounding up or down at random, in proportion, keeps the mean where it is.
  Lanes value = widened(sum) + draw_below(noise, count);
  value = std::bit_cast<Lanes>(std::bit_cast<Unsigned>(value) * kInverse[count] >> 19);

  const int reach = std::min(guide.mutation * plan.crowding[living] >> 8, kFullPigment);
  value +=
      ((2 * widened(noise) - 65535) * Lanes{reach, reach, reach, plan.relief_mutation} + 32768) >>
      16;
  const Lanes least{0, 0, 0, 1};
  const Lanes greatest = Lanes{} + kFullPigment;
  value = value < least ? least : value;
  value = value > greatest ? greatest : value;

  const int mix = guide.mix;
  value += ((widened(packed(guide.target)) - value) *
                Lanes{mix, mix, mix, std::max(mix, plan.relief_mix)} +
            kFullMix / 2) >>
           12;
  return std::bit_cast<Pigment>(__builtin_convertvector(value, Narrow));
}

}  // namespace morphogen::inline models
