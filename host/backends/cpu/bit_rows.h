// Reading rows that hold a bit for each cell, the leftmost lowest.
#pragma once

#include <bit>
#include <cstdint>
#include <cstring>

#include "core/geometry.h"

namespace morphogen::cpu {

static_assert(std::endian::native == std::endian::little);

/// One unaligned load holds this many bits from any position.
inline constexpr int kRunBits = 56;

/// From 1 to 64.
inline uint64_t low_bits(int count) {
  return ~uint64_t{0} >> (64 - count);
}

/// At least kRunBits cells from `x` on, then anything.
inline uint64_t bits_from(const uint8_t* row, int x) {
  uint64_t word = 0;
  std::memcpy(&word, row + (x >> 3), sizeof word);
  return word >> (x & 7);
}

inline uint64_t reversed(uint64_t word) {
  word = (word >> 1 & 0x5555555555555555U) | (word & 0x5555555555555555U) << 1;
  word = (word >> 2 & 0x3333333333333333U) | (word & 0x3333333333333333U) << 2;
  word = (word >> 4 & 0x0F0F0F0F0F0F0F0FU) | (word & 0x0F0F0F0F0F0F0F0FU) << 4;
  return __builtin_bswap64(word);
}

/// `count` cells, at most kRunBits, from an `x` that may lie outside the row.
inline uint64_t folded_bits(const uint8_t* row, int width, Edge edge, int x, int count) {
  uint64_t word = 0;
  for (int filled = 0; filled < count;) {
    const int from = fold(x + filled, width, edge);
    const bool backwards = edge == Edge::mirror && modulo(x + filled, 2 * width) >= width;
    const int run = std::min(count - filled, backwards ? from + 1 : width - from);
    const uint64_t piece = backwards ? reversed(bits_from(row, from + 1 - run)) >> (64 - run)
                                     : bits_from(row, from) & low_bits(run);
    word |= piece << filled;
    filled += run;
  }
  return word;
}

}  // namespace morphogen::cpu
