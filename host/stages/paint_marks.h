// Brush marks, drawn at the output's own resolution.
#pragma once

#include "stages/brushwork.h"
#include "stages/masks.h"

namespace morphogen::stage {

/// A mark as one tile sees it. Its own coordinates run from -1 at the head to 1 at the tail, and
/// from -1 to 1 across. Shares are Q12, and heights Q14 cells.
struct MarkInTile {
  static constexpr int kFinerBits = 8;

  /// At the tile's first pixel, and their change to the next across and down; with those more bits.
  int32_t along[3];
  int32_t across[3];
  int16_t reach_along;  ///< No paint lies further than these.
  int16_t reach_across;
  int16_t bend;            ///< How far aside its ends lie.
  int16_t skew;            ///< How far its ends slant.
  int16_t side_sharpness;  ///< Q4: its half width, and then its half length, over its edge's width.
  int16_t end_sharpness;
  int16_t aspect;     ///< Q4: its length over its width.
  int16_t key;        ///< Picks its bristles,
  int16_t octaves;    ///< which have so many finer sizes.
  int16_t colour[3];  ///< Q14.
  int16_t change[3];  ///< Of its colour, from its middle to one side.
  int16_t streaks;    ///< As in `BrushShape`, but a thin mark shows fewer.
  int16_t opacity;
  int16_t thickness;
  int16_t tilt;   ///< How much thicker one side is.
  int16_t ridge;  ///< The height of its bristles' ridges.
};

/// A square of pixels, and the marks that touch it from the bottom up.
struct MarkTile {
  static constexpr int kMostMarks = 192;

  int32_t count;
  /// At its corners, row by row: the underpainting's red, green and blue in Q14, and its opacity.
  int16_t ground[4][4];
  MarkInTile marks[kMostMarks];

  /// One part of the underpainting, at a pixel of a tile whose side is 2 to the power `shift`.
  [[nodiscard]] MORPHOGEN_HD int ground_at(int part, int right, int down, int shift) const {
    const int below = down << (kBrushBits - shift);
    const int left = ground[0][part] + BrushShares::times(ground[2][part] - ground[0][part], below);
    const int other =
        ground[1][part] + BrushShares::times(ground[3][part] - ground[1][part], below);
    return left + BrushShares::times(other - left, right << (kBrushBits - shift));
  }
};

/// How a tool leaves its paint, in shares.
struct BrushShape {
  int side_fray;  ///< How far the bristles break up each edge.
  int head_fray;
  int tail_fray;
  int narrowing;  ///< Towards the tail.
  int rounding;   ///< Of the corners.
  int dryness;    ///< How much the tail skips.
  int streaks;    ///< How much lighter a loaded bristle's paint is.
  int smear;      ///< How much bristles carry one side's colour to the other.
  int rim;        ///< The paint that is pushed to its sides.
  int shoulder;   ///< Q4: it reaches its height within its half width over this.
};

struct PaintMarks {
  static constexpr const char* kName = "paint marks";
  /// A tile's side is this, or this times a power of two.
  static constexpr int kLeastTileShift = 4;
  /// The table of bristles has a part for each number of octaves. Each has this many clumps, of
  /// kClumpEntries times 2 to that number; a mark is about kClumpsInHalf clumps to each side.
  static constexpr int kClumps = 64;
  static constexpr int kClumpEntries = 8;
  static constexpr int kClumpsInHalf = 2;
  static constexpr int kMostOctaves = 6;
  static constexpr int kWeaveHeight = kQ14 / 10;

  Plane tiles;    ///< A row of `MarkTile`s for each row of tiles.
  AxisView rows;  ///< Which of those each row of pixels lies in.
  int tile_shift;
  int first_row;  ///< Within its tile.
  /// If present: the source, at 16 bits, for what is not painted; with a row for each row of tiles.
  Plane source;
  Plane mask;               ///< If present, what is outside it is cut off.
  const int32_t* bristles;  ///< Each a `Bristle`.
  const int16_t* threads;   ///< The canvas's: for each column, and then each row.
  BrushShape brush;
  int canvas;    ///< How much the weave shows.
  int paper[3];  ///< At 16 bits.
  Plane heights;
  RingBuffer<uint16_t> colours;  ///< Red, green and blue in turn.

  /// Where a part of the table begins.
  static MORPHOGEN_HD constexpr int first_bristle(int octaves) {
    return kClumps * kClumpEntries * ((1 << octaves) - 1);
  }

  void declare(Ports& ports) {
    ports.writes(heights);
    ports.writes(colours, {Span::kAnywhere});
    ports.reads(tiles, {{Span::kAnywhere}, {0, rows}});
    ports.reads(source, {{Span::kAnywhere}, {0, rows}});
    ports.reads(mask);
    ports.table(rows);
    ports.table(bristles, first_bristle(kMostOctaves + 1));
    ports.table(threads, heights.width + heights.height);
    ports.expects(canvas, 0, kBrushOne);
  }

  static MORPHOGEN_HD int times(int value, int share) { return BrushShares::times(value, share); }
  static MORPHOGEN_HD int unit(int value) { return BrushShares::unit(value); }

  /// One pixel, as the marks over it are taken from the top down.
  struct Paint {
    int weave;
    int open = kBrushOne;  ///< The share of its colour that is still to be decided.
    int open_height = kBrushOne;
    int red = 0;  ///< These three are Q26.
    int green = 0;
    int blue = 0;
    int height = 0;
  };

  [[nodiscard]] MORPHOGEN_HD int weave_at(int x, int y) const {
    return BrushShares::weave_at(threads[x], threads[heights.width + y]);
  }
  [[nodiscard]] MORPHOGEN_HD int row_in_tile(int y) const {
    return (first_row + y) & ((1 << tile_shift) - 1);
  }
  [[nodiscard]] MORPHOGEN_HD const MarkTile& tile_at(int x, int y) const {
    return reinterpret_cast<const MarkTile*>(tiles.row(rows.first[y]))[x >> tile_shift];
  }
  static MORPHOGEN_HD int place(const int32_t* line, int right, int down) {
    return (line[0] + line[1] * right + line[2] * down) >> MarkInTile::kFinerBits;
  }
  static MORPHOGEN_HD bool reaches(const MarkInTile& mark, int along, int across) {
    return max(magnitude(along) - mark.reach_along, magnitude(across) - mark.reach_across) < 0;
  }

  /// A share of what is `open`; or all of it, if no more than a `trifle` would be left, so that the
  /// marks below can be passed over.
  static MORPHOGEN_HD int taken(int open, int share, int trifle) {
    const int part = times(open, share);
    return open - part <= min(trifle, part) ? open : part;
  }

  /// `right` and `down` count from the tile's first pixel.
  MORPHOGEN_HD void cover(Paint& paint, const MarkInTile& mark, int right, int down) const {
    const int any_along = place(mark.along, right, down);
    const int any_across = place(mark.across, right, down);
    const int within = reaches(mark, any_along, any_across) ? -1 : 0;
    const int along = any_along & within;
    const int side = clamp((any_across & within) - times(times(along, along), mark.bend),
                           -2 * kBrushOne, 2 * kBrushOne);
    const int tail = along + times(side, mark.skew);
    const int dry = unit(tail);

    const int entries = kClumpEntries << mark.octaves;
    const Bristle bristle{
        bristles[first_bristle(mark.octaves) +
                 ((times(side, kClumpsInHalf * entries) + mark.key) & (kClumps * entries - 1))]};
    // Each bristle's load comes and goes along the mark, at its own pace.
    const int pulse = BrushShares::swell(tail + bristle.height() + mark.key);
    const int load = times(bristle.load(), kBrushOne / 2 + (pulse >> 1));

    const int from_side = kBrushOne - magnitude(side) - times(times(dry, dry), brush.narrowing) +
                          times(load, brush.side_fray);
    const int from_end = kBrushOne - magnitude(tail) - times(times(side, side), brush.rounding) +
                         times(load, tail > 0 ? brush.tail_fray : brush.head_fray);
    const int edge =
        unit(min(from_side * mark.side_sharpness, from_end * mark.end_sharpness) >> 4) & within;
    // A drying brush touches only the weave's tops, and with its loaded bristles.
    const int skipped = unit(2 * (times(dry, brush.dryness) - kBrushOne / 4 - (load >> 1) -
                                  times(paint.weave - kBrushOne / 2, canvas)));
    const int held = times(mark.opacity, kBrushOne - times(skipped, min(dry * 4, kBrushOne)));
    const int share = taken(paint.open, times(edge, held), kBrushOne / 32);
    paint.open -= share;
    const int lit = times(share, kBrushOne + times(load, mark.streaks));
    const int toward = clamp(side + times(load, brush.smear), -kBrushOne, kBrushOne);
    paint.red += lit * (mark.colour[0] + times(mark.change[0], toward));
    paint.green += lit * (mark.colour[1] + times(mark.change[1], toward));
    paint.blue += lit * (mark.colour[2] + times(mark.change[2], toward));

    const int inside = clamp(min(from_side, from_end * mark.aspect >> 4), 0, kBrushOne) & within;
    const int low = kBrushOne - unit(inside * brush.shoulder >> 4);
    const int raised =
        taken(paint.open_height, times(kBrushOne - times(low, low), held), kBrushOne / 8);
    const int near_edge = kBrushOne - unit(3 * inside);
    // Most paint is left at the head.
    const int body = times(mark.thickness, kBrushOne - (tail >> 2) + times(side, mark.tilt) +
                                               times(times(near_edge, near_edge), brush.rim));
    paint.open_height -= raised;
    paint.height += times(
        body + times(times(bristle.height(), mark.ridge), kBrushOne / 4 + pulse * 3 / 4), raised);
  }

  /// What lies under a pixel's paint.
  struct Support {
    int kept;     ///< The share of the paint that the mask leaves.
    int bare[3];  ///< At 16 bits, as is a finished pixel.
  };
  struct Finished {
    int colour[3];
    int height;
  };

  [[nodiscard]] MORPHOGEN_HD Support support_at(int x, int y) const {
    const auto bare = [&](int channel) {
      return source ? source.at(3 * (row_in_tile(y) * heights.width + x) + channel, rows.first[y]) &
                          65535
                    : paper[channel];
    };
    return {mask ? uncut_share(mask.at(x, y)) >> 2 : kBrushOne, {bare(0), bare(1), bare(2)}};
  }

  [[nodiscard]] MORPHOGEN_HD Finished finished(const Paint& paint, const Support& support,
                                               const MarkTile& tile, int right, int down) const {
    const auto ground = [&](int part) { return tile.ground_at(part, right, down, tile_shift); };
    // Thick paint hides the weave. The underpainting is rubbed off its tops.
    const int weave = times(canvas, unit(kBrushOne - 2 * paint.height));
    const int washed = times(
        paint.open,
        times(ground(3), kBrushOne - times(times(weave, canvas), times(paint.weave, paint.weave))));
    const auto blend = [&](int channel, int laid) {
      const int bare = support.bare[channel];
      const int painted =
          clamp((laid + washed * ground(channel) + (paint.open - washed) * (bare >> 2)) >>
                    (kBrushBits - 2),
                0, 65535);
      return bare + times(painted - bare, support.kept);
    };
    const int under = times(times(times(paint.weave, kWeaveHeight), weave),
                            max(ground(3), kBrushOne - paint.open));
    return {{blend(0, paint.red), blend(1, paint.green), blend(2, paint.blue)},
            times(clamp(paint.height + under, -kQ14, kQ14), support.kept)};
  }

  MORPHOGEN_HD void operator()(int x, int y) const {
    const MarkTile& tile = tile_at(x, y);
    const int right = x & ((1 << tile_shift) - 1);
    const int down = row_in_tile(y);
    Paint paint{weave_at(x, y)};
    for (int i = tile.count - 1; i >= 0 && paint.open + paint.open_height > 0; --i) {
      const MarkInTile& mark = tile.marks[i];
      if (reaches(mark, place(mark.along, right, down), place(mark.across, right, down)))
        cover(paint, mark, right, down);
    }
    const Finished pixel = finished(paint, support_at(x, y), tile, right, down);
    MORPHOGEN_UNROLLED
    for (int c = 0; c < 3; ++c) colours.at(3 * x + c, y) = static_cast<uint16_t>(pixel.colour[c]);
    heights.at(x, y) = static_cast<int16_t>(pixel.height);
  }
};

/// Lets the source show through the paint, by the square of --mix, where the canvas is covered. Its
/// first five members are those of `PaintMarks`.
struct MixInSource {
  static constexpr const char* kName = "mix in source";
  Plane tiles;
  AxisView rows;
  int tile_shift;
  int first_row;
  Plane source;
  Plane mixes;
  RingBuffer<uint16_t> colours;

  [[nodiscard]] int columns() const { return mixes.width; }

  void declare(Ports& ports) {
    ports.updates(colours, {Span::kAnywhere});
    ports.reads(tiles, {{Span::kAnywhere}, {0, rows}});
    ports.reads(source, {{Span::kAnywhere}, {0, rows}});
    ports.reads(mixes);
    ports.table(rows);
  }

  MORPHOGEN_HD void operator()(int x, int y) const {
    const int last = (1 << tile_shift) - 1;
    const int down = (first_row + y) & last;
    const MarkTile& tile =
        reinterpret_cast<const MarkTile*>(tiles.row(rows.first[y]))[x >> tile_shift];
    const int mix = BrushShares::unit(mixes.at(x, y));
    const int share = BrushShares::times(BrushShares::times(mix, mix),
                                         tile.ground_at(3, x & last, down, tile_shift));
    MORPHOGEN_UNROLLED
    for (int c = 0; c < 3; ++c) {
      uint16_t& colour = colours.at(3 * x + c, y);
      const int own = source.at(3 * (down * mixes.width + x) + c, rows.first[y]) & 65535;
      colour = static_cast<uint16_t>(colour + BrushShares::times(own - colour, share));
    }
  }
};

}  // namespace morphogen::stage
