// What happens at one pixel. The plain growth and the blocked one share it.
#pragma once

#include <bit>
#include <cstring>

#include "core/fixed.h"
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

/// A pixel's place as one number, in which places add up.
inline uint64_t packed_place(int x, int y) {
  return static_cast<uint64_t>(y) << 32 | static_cast<uint32_t>(x);
}

inline uint64_t place_noise(uint64_t key, uint64_t place) {
  return splitmix64(key + place * 0x9E3779B97F4A7C15U);
}

inline uint64_t pixel_noise(uint64_t key, int x, int y) {
  return place_noise(key, packed_place(x, y));
}

/// Quantiles of the exponential distribution, times 2^8.
using WaitTable = std::array<uint16_t, 4096>;
const WaitTable& wait_table();

/// Which of those a pixel waits for.
inline int wait_rank(uint64_t key, uint64_t place) {
  return static_cast<int>(place_noise(~key, place) >> 52);
}

inline int wait_of(const WaitTable& table, int rank, int slowness) {
  static_assert(kMeanWait << 9 == kLeastSlowness << 8);
  return 1 + (table[rank] * slowness >> 9);
}

/// A pigment as one number, in which pigments add up lane by lane.
inline uint64_t packed(const Pigment& pigment) {
  return std::bit_cast<uint64_t>(pigment);
}

/// A number below `count`, from noise that the mutation does not use.
inline int draw_below(uint64_t noise, int count) {
  return static_cast<int>(noise * 0xD6E8FEB86659FD93U >> 48) * count >> 16;
}

inline Pigment within_palette(const GrowthPlan& plan, const Pigment& pigment) {
  if (!plan.palette) return pigment;
  const auto [red, green, blue] = plan.palette->kept({pigment[0], pigment[1], pigment[2]});
  return {static_cast<uint16_t>(red), static_cast<uint16_t>(green), static_cast<uint16_t>(blue),
          pigment[kRelief]};
}

/// How far the colour of a pixel with so many living neighbours may mutate.
inline int mutation_reach(const GrowthPlan& plan, const Guide& guide, int living) {
  return std::min(guide.mutation * plan.crowding[living] >> 8, kFullPigment);
}

/// What decides a new pixel, beside its parents and its noise.
struct Birth {
  int parents;
  int rounding;  ///< Drawn below `parents`. Rounding up or down at random, in proportion, keeps the
                 ///< mean where it is.
  int reach;
  int mix;
};

/// One channel of a new pixel, before `within_palette`, from that channel of the others.
[[gnu::always_inline]] inline int offspring(const GrowthPlan& plan, const Birth& birth,
                                            bool is_relief, int sum, int noise, int target) {
  // With the half, the quotient is exact however it is rounded.
  const auto mean = static_cast<int>((static_cast<float>(sum + birth.rounding) + 0.5F) *
                                     (1 / static_cast<float>(birth.parents)));
  const int change =
      ((2 * noise - 65535) * (is_relief ? plan.relief_mutation : birth.reach) + 32768) >> 16;
  const int value = clamp(mean + change, is_relief ? 1 : 0, kFullPigment);
  return value + (((target - value) * (is_relief ? max(birth.mix, plan.relief_mix) : birth.mix) +
                   kFullMix / 2) >>
                  12);
}

}  // namespace morphogen::inline models
