// The pen rule: measuring its strokes, and drawing them as pixels.
#pragma once

#include "core/fixed.h"
#include "stages/ports.h"

namespace morphogen::stage {

/// How much less of a cell is inked than should be. It has either sign, so it is half of a tone,
/// which a blur can take.
struct InkShortfall {
  static constexpr const char* kName = "ink shortfall";
  Plane wanted;
  Plane inked;  ///< A bit for each sixteenth of the cell.
  Plane out;

  void declare(Ports& ports) {
    ports.writes(out);
    ports.reads_each(wanted, inked);
  }

  MORPHOGEN_HD void operator()(int x, int y) const {
    int count = inked.at(x, y) & 0xFFFF;
    count -= count >> 1 & 0x5555;
    count = (count & 0x3333) + (count >> 2 & 0x3333);
    count = (count + (count >> 4)) & 0x0F0F;
    count = (count + (count >> 8)) & 31;
    out.at(x, y) = static_cast<int16_t>((wanted.at(x, y) - count * (kWhite / 16)) >> 1);
  }
};

/// The coverage that a set of strokes needs, to bring that of the sets before it up to `wanted`.
/// They cross, so it covers the same share of the paper that those left bare.
struct CoverageOfSet {
  static constexpr const char* kName = "coverage of set";
  Plane wanted;
  Plane before;     ///< What the earlier sets were to cover,
  Plane shortfall;  ///< and half of what they fell short by around here.
  Plane out;

  void declare(Ports& ports) {
    ports.writes(out);
    ports.reads_each(wanted, before, shortfall);
    ports.expects(shortfall, -kSignedLimit, kSignedLimit);
  }

  MORPHOGEN_HD void operator()(int x, int y) const {
    const int more = wanted.at(x, y) - before.at(x, y);
    // Where it has no work of its own, it does not mend the others'.
    const int covered = before.at(x, y) - 2 * min<int>(shortfall.at(x, y), more);
    const int bare = max(kWhite - covered, kWhite / 16);
    out.at(x, y) =
        static_cast<int16_t>(min(max(wanted.at(x, y) - covered, 0) * kWhite / bare, kWhite));
  }
};

/// A straight piece of a stroke, as one tile sees it. Lengths are in Q14 pixels.
struct PieceInTile {
  /// From the piece's middle to that of the tile's first pixel, along the piece and across it.
  int32_t along;
  int32_t across;
  int32_t half_length;
  int16_t cosine;  ///< Q14.
  int16_t sine;
  int16_t top;  ///< The first and last of the tile's rows that it may ink.
  int16_t bottom;
};

/// A pixel has four samples, each inked by its distance from the nearest piece. One would not see
/// that two strokes touch.
struct DrawStrokes {
  static constexpr const char* kName = "draw strokes";
  static constexpr int kLeastTileShift = 4;
  static constexpr int kSamples = 4;
  /// Distances stop at this, once they have been made coarser.
  static constexpr int kFar = 1 << 12;
  /// The table of ink has an entry for every 2 to this power of squared distance.
  static constexpr int kTableShift = 12;
  static constexpr int kTableSize = (kFar * kFar >> kTableShift) + 1;

  /// A row for each row of tiles: as 32-bit numbers, where each tile's pieces begin and the last
  /// one's end; and then the pieces.
  Plane tiles;
  AxisView rows;  ///< Which of those each row of pixels lies in.
  int tile_shift;
  int tiles_across;
  Cell first;          ///< The first pixel's place in its tile.
  int coarser_by;      ///< Distances lose so many bits.
  const int16_t* ink;  ///< Q14.
  int bare;            ///< What a pixel without ink is given; one that is all ink has kQ14 less.
  Plane out;

  void declare(Ports& ports) {
    ports.writes(out);
    ports.reads(tiles, {{Span::kAnywhere}, {0, rows}});
    ports.table(rows);
    ports.table(ink, kTableSize);
  }

  [[nodiscard]] MORPHOGEN_HD const int32_t* starts(int y) const {
    return reinterpret_cast<const int32_t*>(tiles.row(rows.first[y]));
  }
  [[nodiscard]] MORPHOGEN_HD const PieceInTile* pieces(int y) const {
    return reinterpret_cast<const PieceInTile*>(starts(y) + tiles_across + 1);
  }
  [[nodiscard]] MORPHOGEN_HD int in_tile(int place) const {
    return place & ((1 << tile_shift) - 1);
  }

  /// For one of the samples of a tile's pixel. They lie a quarter of a pixel from its middle.
  [[nodiscard]] MORPHOGEN_HD int squared_distance(const PieceInTile& piece, int x, int y,
                                                  int sample) const {
    const int right = (sample & 1) * 2 - 1;
    const int down = (sample & 2) - 1;
    const int along = piece.along + y * piece.sine +
                      ((right * piece.cosine + down * piece.sine) >> 2) + x * piece.cosine;
    const int across = piece.across + y * piece.cosine +
                       ((down * piece.cosine - right * piece.sine) >> 2) - x * piece.sine;
    const int beyond = min(max(magnitude(along) - piece.half_length, 0) >> coarser_by, kFar);
    const int aside = min(magnitude(across) >> coarser_by, kFar);
    return beyond * beyond + aside * aside;
  }

  MORPHOGEN_HD void operator()(int x, int y) const {
    const int tile = (first.x + x) >> tile_shift;
    const int row = in_tile(first.y + y);
    int least[kSamples] = {kFar * kFar, kFar * kFar, kFar * kFar, kFar * kFar};
    for (int i = starts(y)[tile]; i < starts(y)[tile + 1]; ++i) {
      const PieceInTile piece = pieces(y)[i];
      if (row < piece.top || row > piece.bottom) continue;
      MORPHOGEN_UNROLLED
      for (int s = 0; s < kSamples; ++s)
        least[s] = min(least[s], squared_distance(piece, in_tile(first.x + x), row, s));
    }
    int total = 0;
    MORPHOGEN_UNROLLED
    for (const int squared : least) total += ink[squared >> kTableShift];
    out.at(x, y) = static_cast<int16_t>(bare - total / kSamples);
  }
};

}  // namespace morphogen::stage
