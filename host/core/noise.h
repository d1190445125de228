// Noise without state: each value is a hash of the seed, its purpose and its position.
#pragma once

#include <cstdint>

#include "core/portable.h"

namespace morphogen::inline core {

/// The multipliers of MurmurHash3's finaliser, and 2^32 over the golden ratio.
inline constexpr uint32_t kMurmurFirst = 0x85EBCA6BU;
inline constexpr uint32_t kMurmurSecond = 0xC2B2AE35U;
inline constexpr uint32_t kGolden = 0x9E3779B9U;

/// A bijection under which each input bit changes about half of the output's.
MORPHOGEN_HD constexpr uint32_t murmur_mix(uint32_t bits) {
  bits = (bits ^ (bits >> 16)) * kMurmurFirst;
  bits = (bits ^ (bits >> 13)) * kMurmurSecond;
  return bits ^ (bits >> 16);
}

/// An independent key for each `index`: a channel, a step or a row.
MORPHOGEN_HD constexpr uint32_t subkey(uint32_t key, int index) {
  return murmur_mix(key + (static_cast<uint32_t>(index) + 1) * kGolden);
}

MORPHOGEN_HD constexpr uint32_t seed_key(uint64_t seed) {
  return murmur_mix(subkey(static_cast<uint32_t>(seed >> 32), 0) ^ static_cast<uint32_t>(seed));
}

MORPHOGEN_HD constexpr uint32_t noise_at(uint32_t key, int x, int y) {
  return subkey(subkey(key, y), x);
}

}  // namespace morphogen::inline core
