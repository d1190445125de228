// Brush marks, drawn at the output's own resolution.
#pragma once

#include "stages/brush/brushwork.h"
#include "stages/masks.h"
#include "stages/samples.h"

namespace morphogen::stage {

/// A mark as it is drawn. Its own coordinates run from -1 at the head to 1 at the tail, and from -1
/// to 1 across, in Q12. Its members have the formats that let `PaintMarks::cover` work in 16 bits.
struct DrawnMark {
  static constexpr int kFinerBits = 8;

  /// At the plane's first pixel, and their change to the next across and down; with those more
  /// bits. Far from the mark they wrap round.
  int32_t along[3];
  int32_t across[3];
  int16_t reach_along;  ///< No paint lies further than these.
  int16_t reach_across;
  int16_t bend;            ///< Q14: how far aside its ends lie.
  int16_t skew;            ///< Q15: how far its ends slant.
  int16_t side_sharpness;  ///< Q3: its half width, and then its half length, over its edge's width.
  int16_t end_sharpness;
  int16_t aspect;      ///< Q3: its length over its width.
  int16_t key;         ///< Picks its bristles,
  int16_t octaves;     ///< which have so many finer sizes.
  int16_t colour[3];   ///< Q14.
  int16_t change[3];   ///< Of its colour, from its middle to one side.
  int16_t dragged[3];  ///< And at its head, where it has picked up other paint.
  int16_t wetness;     ///< Q15: how much of what is under its tail it blends with.
  int16_t streaks;     ///< Q16. As in `BrushShape`, but a thin mark shows fewer.
  int16_t opacity;     ///< Q15, as are the rest. Heights are in cells.
  int16_t thickness;
  int16_t tilt;   ///< How much thicker one side is.
  int16_t ridge;  ///< The height of its bristles' ridges.
};

/// A square of pixels, and the marks that touch it from the top down.
struct MarkTile {
  static constexpr int kMostMarks = 192;

  int32_t count;
  int32_t list;  ///< Where in its block the places of its marks are listed.
  /// At its corners, row by row: the underpainting's red, green and blue in Q14, and its opacity.
  int16_t ground[4][4];

  /// One part of the underpainting, at a pixel of a tile whose side is 2 to the power `shift`.
  [[nodiscard]] MORPHOGEN_HD int ground_at(int part, int right, int down, int shift) const {
    const int below = down << (kBrushBits - shift);
    const int left = ground[0][part] + BrushShares::times(ground[2][part] - ground[0][part], below);
    const int other =
        ground[1][part] + BrushShares::times(ground[3][part] - ground[1][part], below);
    return left + BrushShares::times(other - left, right << (kBrushBits - shift));
  }
};

/// Some rows of tiles make a block, which is one row of a ragged plane. After its header come the
/// tiles, then each mark that touches any, and then the tiles' lists. Places in it count bytes.
struct TileBlocks {
  static constexpr int kHeaderBytes = 8;

  Plane blocks;
  AxisView rows;  ///< Which block each row of pixels lies in.
  int tile_shift;
  int block_shift;  ///< A block has 2 to this power of rows of pixels.
  int first_row;    ///< Within its tile, which is in the first row of its block.
  int tiles_across;

  void declare(Ports& ports) {
    ports.reads(blocks, {{Span::kAnywhere}, {0, rows}});
    ports.table(rows);
  }

  [[nodiscard]] MORPHOGEN_HD int in_tile(int place) const {
    return place & ((1 << tile_shift) - 1);
  }
  [[nodiscard]] MORPHOGEN_HD int row_in_tile(int y) const { return in_tile(first_row + y); }
  [[nodiscard]] MORPHOGEN_HD const uint8_t* block_of(int y) const {
    return reinterpret_cast<const uint8_t*>(blocks.row(rows.first[y]));
  }
  [[nodiscard]] MORPHOGEN_HD const MarkTile& tile_at(int x, int y) const {
    const int row = ((first_row + y) & ((1 << block_shift) - 1)) >> tile_shift;
    return reinterpret_cast<const MarkTile*>(block_of(y) +
                                             kHeaderBytes)[row * tiles_across + (x >> tile_shift)];
  }
  static MORPHOGEN_HD const DrawnMark& mark_of(const uint8_t* block, const MarkTile& tile, int i) {
    return *reinterpret_cast<const DrawnMark*>(
        block + reinterpret_cast<const int32_t*>(block + tile.list)[i]);
  }
};

/// How a tool leaves its paint, in shares.
struct BrushShape {
  int side_fray;  ///< How far the bristles break up each edge.
  int head_fray;
  int tail_fray;
  int wander;     ///< How far the paper's grain moves them.
  int narrowing;  ///< Towards the tail.
  int rounding;   ///< Of the corners.
  int dryness;    ///< How much the tail skips.
  int streaks;    ///< How much lighter a loaded bristle's paint is.
  int smear;      ///< How much bristles carry one side's colour to the other.
  int rim;        ///< The paint that is pushed to its sides.
  int shoulder;   ///< Q3: it reaches its height within its half width over this.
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
  /// All of a share in Q15.
  static constexpr int kWhole = kQ15 - 1;
  /// See `taken`.
  static constexpr int kTrifle = kQ14 / 14;
  static constexpr int kTrifleOfHeight = kQ15 / 5;

  TileBlocks tiles;
  Plane source[3];  ///< If present, what shows where nothing is painted; at 16 bits, as
                    ///< `DealSamples` gives them.
  Plane mask;       ///< If present, what is outside it is cut off.
  Plane grain;      ///< If present, a paper's, within ±1/2; in place of the canvas's tooth.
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
    tiles.declare(ports);
    ports.reads_each(source[0], source[1], source[2], mask, grain);
    ports.table(bristles, first_bristle(kMostOctaves + 1));
    ports.table(threads, heights.width + heights.height);
    ports.expects(canvas, 0, kBrushOne);
  }

  static MORPHOGEN_HD int times(int value, int share) { return BrushShares::times(value, share); }
  static MORPHOGEN_HD int unit(int value) { return BrushShares::unit(value); }

  /// One pixel, as the marks over it are taken from the top down.
  struct Paint {
    int weave;
    int tooth = 0;             ///< How dry a brush must be to skip it.
    int open = kQ14;           ///< The share of its colour that is still to be decided,
    int open_height = kWhole;  ///< and of its height.
    int red = 0;               ///< These four are Q13.
    int green = 0;
    int blue = 0;
    int height = 0;
  };

  [[nodiscard]] MORPHOGEN_HD int weave_at(int x, int y) const {
    return BrushShares::weave_at(threads[x], threads[heights.width + y]);
  }
  static MORPHOGEN_HD int fine_place(const int32_t* line, int x, int y) {
    return static_cast<int32_t>(static_cast<uint32_t>(line[0]) +
                                static_cast<uint32_t>(line[1]) * x +
                                static_cast<uint32_t>(line[2]) * y);
  }
  static MORPHOGEN_HD int place(const int32_t* line, int x, int y) {
    return fine_place(line, x, y) >> DrawnMark::kFinerBits;
  }
  static MORPHOGEN_HD bool reaches(const DrawnMark& mark, int along, int across) {
    return max(magnitude(along) - mark.reach_along, magnitude(across) - mark.reach_across) < 0;
  }

  /// A share, in Q15, of what is `open`; or all of it, if no more than a `trifle` would be left, so
  /// that the marks below can be passed over.
  static MORPHOGEN_HD int taken(int open, int share, int trifle) {
    const int part = mul15(open, share);
    return open - part <= min(trifle, part) ? open : part;
  }

  /// From Q12 times a factor in Q3 to a share in Q15.
  static MORPHOGEN_HD int sharpened(int value, int factor) {
    return min(max(value, 0) * factor, int{kWhole});
  }
  [[nodiscard]] MORPHOGEN_HD int tooth_at(int x, int y, int weave) const {
    return kBrushOne / 4 + (grain ? grain.at(x, y) : times(weave - kBrushOne / 2, canvas));
  }

  /// For a place that the mark reaches. Lengths are Q12 and shares Q15, where nothing else is said.
  MORPHOGEN_HD void cover(Paint& paint, const DrawnMark& mark, int along, int across) const {
    const auto square = [](int length) { return mul15(4 * length, 4 * length); };  // Q13
    const int side =
        clamp(across - mul15(square(along), mark.bend), 1 - 2 * kBrushOne, 2 * kBrushOne - 1);
    const int tail = along + mul15(side, mark.skew);
    const int dry = 8 * clamp(tail, 0, kBrushOne - 1);

    static_assert(kClumpsInHalf * kClumpEntries == kBrushOne >> 8);
    const int entry =
        ((side >> (8 - mark.octaves)) + mark.key) & ((kClumps * kClumpEntries << mark.octaves) - 1);
    const Bristle bristle{bristles[first_bristle(mark.octaves) + entry]};
    // Each bristle's load comes and goes along the mark, at its own pace; smoothly, in Q12.
    const int rise = min(
        magnitude(((tail + (bristle.height() >> 1) + mark.key) & (2 * kBrushOne - 1)) - kBrushOne),
        kBrushOne - 1);
    const int pulse = mul15(mul15(8 * rise, 8 * rise), 3 * kBrushOne - 2 * rise);
    const int load = mul15(bristle.load(), kQ14 - 1 + 4 * pulse);  // Q14

    const int reach = kBrushOne + mul15(paint.tooth - kBrushOne / 4, 8 * brush.wander);
    const int from_side = reach - magnitude(side) - mul15(mul15(dry, dry), brush.narrowing) +
                          mul15(load, 2 * brush.side_fray);
    const int from_end = reach - magnitude(tail) - mul15(square(side), 4 * brush.rounding) +
                         mul15(load, 2 * (tail > 0 ? brush.tail_fray : brush.head_fray));
    const int edge =
        min(sharpened(from_side, mark.side_sharpness), sharpened(from_end, mark.end_sharpness));
    // A drying brush touches only the weave's tops, and with its loaded bristles.
    const int skipped =
        16 * clamp(mul15(dry, brush.dryness) - (load >> 3) - paint.tooth, 0, kBrushOne / 2 - 1);
    const int held = mul15(mark.opacity, kWhole - mul15(skipped, 4 * min(dry, kWhole / 4)));

    // How far each bristle has run: a loaded one keeps its own paint for longer.
    const int run = 4 * clamp(tail + kBrushOne - (load >> 1), 0, 2 * kBrushOne - 1);
    const int own = kWhole - mul15(mul15(run, run), mark.wetness);
    const int carried = mul15(kWhole - run, kWhole - run);

    const int share = taken(paint.open, mul15(mul15(edge, held), own), kTrifle);
    paint.open -= share;
    const int lit = share + mul15(share, mul15(load, mark.streaks));
    const int toward = 8 * clamp(side + mul15(load, 2 * brush.smear), 1 - kBrushOne, kBrushOne - 1);
    const auto laid = [&](int c) {
      return mul15(
          lit, mark.colour[c] + mul15(mark.change[c], toward) + mul15(mark.dragged[c], carried));
    };
    paint.red += laid(0);
    paint.green += laid(1);
    paint.blue += laid(2);

    const int inside =
        min(8 * clamp(from_side, 0, kBrushOne - 1), sharpened(from_end, mark.aspect));
    const int low = kWhole - sharpened(inside >> 3, brush.shoulder);
    const int raised =
        taken(paint.open_height, mul15(kWhole - 1 - mul15(low, low), held), kTrifleOfHeight);
    paint.open_height -= raised;
    const int near_edge = kWhole - 3 * min(inside, kWhole / 3);
    // Most paint is left at the head.
    const int shape = kBrushOne - (tail >> 2) + mul15(side, mark.tilt) +
                      mul15(mul15(near_edge, near_edge), brush.rim);
    const int body = mul15(2 * min(shape, kQ14 - 1), mark.thickness);
    paint.height +=
        mul15(body + mul15(mul15(bristle.height(), mark.ridge), kQ15 / 4 - 1 + 6 * pulse), raised);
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
      return source[0] ? source[channel].at(x, y) + DealSamples::kOffset : paper[channel];
    };
    return {mask ? uncut_share(mask.at(x, y)) >> 2 : kBrushOne, {bare(0), bare(1), bare(2)}};
  }

  [[nodiscard]] MORPHOGEN_HD Finished finished(const Paint& paint, const Support& support,
                                               const MarkTile& tile, int right, int down) const {
    const auto ground = [&](int part) {
      return tile.ground_at(part, right, down, tiles.tile_shift);
    };
    const int open = paint.open >> 2;
    const int height = 2 * paint.height;
    // Thick paint hides the weave. The underpainting, and some thin paint, is rubbed off its tops.
    const int weave = times(canvas, unit(kBrushOne - 2 * height));
    const int rubbed = times(times(weave, canvas), times(paint.weave, paint.weave));
    const int washed = times(open, times(ground(3), kBrushOne - rubbed));
    const int kept = support.kept - times(times(rubbed, canvas), support.kept / 3);
    const auto blend = [&](int channel, int laid) {
      const int bare = support.bare[channel];
      const int painted =
          clamp(8 * laid + ((washed * ground(channel) + (open - washed) * (bare >> 2)) >>
                            (kBrushBits - 2)),
                0, 65535);
      return bare + times(painted - bare, kept);
    };
    const int under =
        times(times(times(paint.weave, kWeaveHeight), weave), max(ground(3), kBrushOne - open));
    return {{blend(0, paint.red), blend(1, paint.green), blend(2, paint.blue)},
            times(clamp(height + under, -kQ14, kQ14), support.kept)};
  }

  MORPHOGEN_HD void operator()(int x, int y) const {
    const uint8_t* block = tiles.block_of(y);
    const MarkTile& tile = tiles.tile_at(x, y);
    const int weave = weave_at(x, y);
    Paint paint{weave, tooth_at(x, y, weave)};
    for (int i = 0; i < tile.count && paint.open + paint.open_height > 0; ++i) {
      const DrawnMark& mark = TileBlocks::mark_of(block, tile, i);
      const int along = place(mark.along, x, y);
      const int across = place(mark.across, x, y);
      if (reaches(mark, along, across)) cover(paint, mark, along, across);
    }
    const Finished pixel =
        finished(paint, support_at(x, y), tile, tiles.in_tile(x), tiles.row_in_tile(y));
    MORPHOGEN_UNROLLED
    for (int c = 0; c < 3; ++c) colours.at(3 * x + c, y) = static_cast<uint16_t>(pixel.colour[c]);
    heights.at(x, y) = static_cast<int16_t>(pixel.height);
  }
};

/// Lets the source show through the paint, by the square of --mix, where the canvas is covered.
struct MixInSource {
  static constexpr const char* kName = "mix in source";

  TileBlocks tiles;
  Plane source[3];  ///< As in `PaintMarks`.
  Plane mixes;
  RingBuffer<uint16_t> colours;

  [[nodiscard]] int columns() const { return mixes.width; }

  void declare(Ports& ports) {
    ports.updates(colours, {Span::kAnywhere});
    tiles.declare(ports);
    ports.reads_each(source[0], source[1], source[2], mixes);
  }

  MORPHOGEN_HD void operator()(int x, int y) const { mix(x, y, tiles.tile_at(x, y)); }

  MORPHOGEN_HD void mix(int x, int y, const MarkTile& tile) const {
    const int mix = BrushShares::unit(mixes.at(x, y));
    const int share = BrushShares::times(
        BrushShares::times(mix, mix),
        tile.ground_at(3, tiles.in_tile(x), tiles.row_in_tile(y), tiles.tile_shift));
    MORPHOGEN_UNROLLED
    for (int c = 0; c < 3; ++c) {
      uint16_t& colour = colours.at(3 * x + c, y);
      colour = static_cast<uint16_t>(
          colour + BrushShares::times(source[c].at(x, y) + DealSamples::kOffset - colour, share));
    }
  }
};

}  // namespace morphogen::stage
