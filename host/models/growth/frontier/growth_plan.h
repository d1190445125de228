// Everything that decides a growth, in integers.
//
// Time runs in ticks. A pixel is born a hashed, exponential number of ticks after its first living
// neighbour, and inherits from the neighbours born at earlier ticks. That is random picking from
// the frontier, but the result does not depend on the order of work.
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <memory>
#include <vector>

#include "core/geometry.h"
#include "models/growth/frontier/palette.h"

namespace morphogen::inline models {

/// Red, green, blue and relief. With 13 bits each the mean does not drift, and eight add up in 16.
/// A living pixel's relief is never 0, and a dead pixel is all zeros.
using Pigment = std::array<uint16_t, 4>;
inline constexpr int kFullPigment = 255 * 32;
inline constexpr int kRelief = 3;

inline constexpr int kFullMix = 1 << 12;
/// The slowness of the greatest speed. One of 0 stands for no speed at all.
inline constexpr int kLeastSlowness = 64;

/// What steers one pixel.
struct Guide {
  Pigment target{0, 0, 0, kFullPigment / 2};
  uint16_t mix = 0;       ///< How far its colour moves to the target.
  uint16_t mutation = 0;  ///< In steps of pigment.
  uint16_t slowness = kLeastSlowness;
};

struct Start {
  int x = 0;
  int y = 0;
  Pigment pigment{};
};

enum class Inheritance : uint8_t { average, random };

/// The side of the tiles in which guides are asked for and results handed over. With its border, a
/// tile's row is one machine word of bits.
inline constexpr int kGrowthTile = 62;

struct GrowthPlan {
  Size size;
  bool wrap = false;
  uint64_t key = 0;
  Inheritance inheritance = Inheritance::average;
  /// For each number of living neighbours, a factor on the mutation, over 2^8.
  std::array<uint16_t, 9> crowding{256, 256, 256, 256, 256, 256, 256, 256, 256};
  int relief_mutation = 0;
  int relief_mix = 0;  ///< The least mix of the relief.
  /// Of several at one pixel, the first counts.
  std::vector<Start> starts;
  /// More of them, where they are too many to hold: those of a tile. Any thread may call it.
  std::function<std::vector<Start>(Rect tile)> tile_starts;
  int64_t tile_start_count = 0;
  std::shared_ptr<const Palette> palette;  ///< Every pixel keeps to it, starts too; or null.
  /// Growth stops after the tick at which this many pixels are alive.
  int64_t most_births = INT64_MAX;

  Guide everywhere;
  /// In place of `everywhere`: fills a tile's guides, whose rows are `pitch` apart. Any thread may
  /// call it.
  std::function<void(Rect tile, Guide* guides, int pitch)> guides;

  [[nodiscard]] int64_t start_count() const { return std::ssize(starts) + tile_start_count; }
};

/// Takes each tile, from any thread, and perhaps again with the same pixels. `guides` is null
/// unless the plan has them.
using TileSink =
    std::function<void(Rect tile, const Pigment* pigments, const Guide* guides, int pitch)>;

}  // namespace morphogen::inline models
