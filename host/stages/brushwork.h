// A painting's brush marks, drawn and lit at the output's own resolution.
#pragma once

#include "core/fixed.h"
#include "stages/neighbours.h"
#include "stages/ports.h"

namespace morphogen::stage {

/// Shares are Q12, and so are lengths, in cells. Heights are in cells too, but Q14.
inline constexpr int kBrushBits = 12;
inline constexpr int kBrushOne = 1 << kBrushBits;

/// A brush mark as one cell sees it. Its spine is a parabola.
struct MarkInCell {
  /// Its lengths have this many fewer bits, to fit.
  static constexpr int kCoarserBits = 2;

  int16_t along =
      0;  ///< Where the cell's centre lies, from the middle of the mark and its tangent.
  int16_t across = 0;
  int16_t right = 0;  ///< That tangent, in Q14. It points to the tail, where the brush runs dry.
  int16_t down = 0;
  int16_t bend = 0;         ///< Half the spine's curvature, in Q15.
  int16_t half_length = 0;  ///< 0 if there is no mark.
  int16_t half_width = 0;
  int16_t colour[3] = {};  ///< In Q14.
  int16_t key = 0;         ///< Picks its bristles.
  int16_t thickness = 0;
};

/// The marks that touch a cell, from the top down.
inline constexpr int kMarksInCell = 10;
struct CellMarks {
  MarkInCell marks[kMarksInCell];
};

/// Where a column or a row of pixels lies.
struct BrushPlace {
  int32_t cell = 0;
  int16_t offset = 0;  ///< From that cell's centre.
  int16_t thread = 0;  ///< The canvas's: a sine, with a thread in each half of its period.
};

/// What a brush is like at one place across it. Both halves are in one word, for vector units to
/// gather.
struct Bristle {
  int32_t word = 0;

  static Bristle of(int height, int load) { return {height * 65536 + load + kBrushOne}; }
  [[nodiscard]] MORPHOGEN_HD int height() const { return word >> 16; }
  /// How much paint it carries, against the usual; within ±kBrushOne.
  [[nodiscard]] MORPHOGEN_HD int load() const { return (word & 65535) - kBrushOne; }
};

/// Lays the marks over the smoothly enlarged painting, and finds the paint's height.
struct LayMarks {
  static constexpr const char* kName = "lay marks";
  static constexpr int kWarpWidth = 8;
  static constexpr int kBristles = 1 << 16;
  /// How far a mark's side strays, over its half width; and its head and tail, over its half
  /// length.
  static constexpr int kSideFray = kBrushOne / 5;
  static constexpr int kHeadFray = kBrushOne / 10;
  static constexpr int kTailFray = kBrushOne * 2 / 5;
  /// A mark narrows by this share towards its tail, and its corners are cut back by the next.
  static constexpr int kNarrowing = kBrushOne / 4;
  static constexpr int kRounding = kBrushOne * 3 / 4;
  /// The paint rises to its full height within a cell over this from the edge.
  static constexpr int kShoulder = 5;
  /// At the tail it does so 2 to this power times more slowly.
  static constexpr int kTailThinningBits = 3;
  static constexpr int kWeaveHeight = kQ14 / 8;

  /// Each row is a `BrushPlace`, and then the `CellMarks` of its row of cells.
  Plane marks;
  Plane shares;  ///< How much of each pixel's colour the marks decide.
  const BrushPlace* places;
  const int32_t* bristles;  ///< Each a `Bristle`.
  int bristles_in_cell;
  int pixels_in_cell;
  int canvas;  ///< How much the weave shows.
  int paper[3];
  RingBuffer<uint16_t> colours;  ///< Red, green and blue in turn.
  Plane heights;

  void declare(Ports& ports) {
    ports.writes(heights);
    ports.updates(colours, {Span::kAnywhere});
    ports.reads(marks, around(Span::kAnywhere, 0));
    ports.reads(shares);
    ports.table(places, heights.width);
    ports.table(bristles, kBristles);
    ports.expects(shares, 0, kBrushOne);
    ports.expects(canvas, 0, kBrushOne);
  }

  static MORPHOGEN_HD int times(int value, int share) { return value * share >> kBrushBits; }
  static MORPHOGEN_HD int unit(int value) { return clamp(value, 0, kBrushOne); }
  /// From 0 to kBrushOne and back, smoothly, as `phase` rises by twice that.
  static MORPHOGEN_HD int swell(int phase) {
    const int t = magnitude((phase & (2 * kBrushOne - 1)) - kBrushOne);
    return times(times(t, t), 3 * kBrushOne - 2 * t);
  }

  /// One pixel, as the marks over it are taken from the top down.
  struct Paint {
    int weave;
    int open = kBrushOne;  ///< The share of its colour that is still to be decided.
    int open_height = kBrushOne;
    int red = 0;  ///< These three are Q26.
    int green = 0;
    int blue = 0;
    int grown = 0;  ///< The share that the grown painting's own colour has.
    int bare = 0;   ///< And the paper's.
    int height = 0;
  };

  /// The canvas's height, as a share: each thread passes over one and under the next.
  static MORPHOGEN_HD int weave_at(int across, int down) {
    const int warp = times(magnitude(across), 2 * kBrushOne + (across > 0 ? down : -down));
    const int weft = times(magnitude(down), 2 * kBrushOne - (down > 0 ? across : -across));
    return times(max(warp, weft), kBrushOne / 3);
  }

  /// What a mark's pixels in one cell and row share.
  struct Stroke {
    MarkInCell mark;
    int length;
    int width;
    int over_length;  ///< In Q24 over the length, as is the next over the width.
    int over_width;
    int thinness;

    MORPHOGEN_HD Stroke(const MarkInCell& mark, int canvas)
        : mark(mark),
          length(mark.half_length << MarkInCell::kCoarserBits),
          width(mark.half_width << MarkInCell::kCoarserBits),
          over_length((1 << 24) / length),
          over_width((1 << 24) / width),
          thinness(times(canvas, unit(kBrushOne * 5 / 4 - mark.thickness))) {}
  };

  /// Where a pixel lies in a mark.
  struct Spot {
    int tail;  ///< From -1 at the head to 1 at the tail.
    int side;
    int first_bristle;  ///< In the table.
    int second_bristle;
  };

  [[nodiscard]] MORPHOGEN_HD Spot spot_in(const Stroke& stroke, int right, int down) const {
    const MarkInCell& mark = stroke.mark;
    const int along = mark.along * (1 << MarkInCell::kCoarserBits) + mul14(right, mark.right) +
                      mul14(down, mark.down);
    // The parabola's offset. `along` drops 3 bits so that its square fits; the square is then Q6,
    // and times the Q15 bend it is 9 bits over Q12.
    const int bent = ((along >> 3) * (along >> 3) >> 12) * mark.bend >> 9;
    // No hand is quite steady: the mark sways by a sixteenth of its half width, once in 16 cells.
    const int tremor = times(swell((along >> 3) + mark.key) - kBrushOne / 2, stroke.width >> 4);
    const int across = mark.across * (1 << MarkInCell::kCoarserBits) + mul14(down, mark.right) -
                       mul14(right, mark.down) - bent + tremor;
    // The key's multiples, and the third of the table between two brushes, only keep them unalike.
    const int at = times(across, bristles_in_cell) + 2 * mark.key;
    // Past 2, squares would overflow.
    return {clamp(times(along, stroke.over_length), -2 * kBrushOne, 2 * kBrushOne),
            clamp(times(across, stroke.over_width), -2 * kBrushOne, 2 * kBrushOne),
            at & (kBristles - 1), (at + kBristles / 3) & (kBristles - 1)};
  }

  /// Whether even the bristle with the most paint falls short of the pixel.
  [[nodiscard]] MORPHOGEN_HD bool is_beyond(const Spot& spot) const {
    return magnitude(spot.side) > kBrushOne + kSideFray || spot.tail < -kBrushOne - kHeadFray ||
           spot.tail > kBrushOne + times(kBrushOne + canvas, kTailFray);
  }

  /// What the brush does at a pixel. It leaves nothing unless `inside` is positive.
  struct Touch {
    int ridge;
    int load;
    int inside;
  };

  static MORPHOGEN_HD Touch touch_of(const Paint& paint, const Stroke& stroke, int tail, int side,
                                     Bristle first, Bristle second) {
    const MarkInCell& mark = stroke.mark;
    // Two brushes take turns along the mark, each bristle at its own time, so ridges come and go.
    // A turn takes a little longer than the mark, and a bristle's load moves it by up to a quarter.
    const int turn = swell(times(tail, kBrushOne * 3 / 4) + (first.load() >> 1) + 7 * mark.key);
    const int ridge = first.height() + times(second.height() - first.height(), turn);
    const int load = first.load() + times(second.load() - first.load(), turn);

    // How far inside its side and its end the pixel lies. A drying brush touches only the weave's
    // tops.
    const int dry = unit(tail);
    const int from_side =
        times(stroke.width, kBrushOne - magnitude(side) - times(times(dry, dry), kNarrowing) +
                                times(load, kSideFray));
    const int fray =
        tail > 0 ? times(load + times(paint.weave - kBrushOne / 2, 2 * stroke.thinness), kTailFray)
                 : times(load, kHeadFray);
    const int from_end = times(stroke.length, kBrushOne - magnitude(tail) + fray) -
                         times(times(times(side, side), stroke.width), kRounding);
    // The paint rises four times more slowly at the head than at a side, as a brush lands.
    const int inside = clamp(min(from_side, from_end >> (tail > 0 ? kTailThinningBits : 2)),
                             -kBrushOne, kBrushOne);
    return {ridge, load, inside};
  }

  MORPHOGEN_HD void cover(Paint& paint, const Stroke& stroke, int tail, int side,
                          const Touch& touch) const {
    const MarkInCell& mark = stroke.mark;
    const auto [ridge, load, inside] = touch;
    const int dry = unit(tail);
    // The edge is sharp, but the last of the paint is thin enough to let what is below through:
    // it hides 5/8 at the very edge, and all from 3/16 of a cell inside.
    const int opacity = times(unit(inside * pixels_in_cell), unit(kBrushOne * 5 / 8 + 2 * inside));
    const int share = times(paint.open, opacity);
    paint.open -= share;
    // A bristle with little paint of its own drags up what it finds: 3/16 at the usual load,
    // and none at a quarter more.
    const int dragged = times(share, unit(kBrushOne * 3 / 16 - times(load, kBrushOne * 3 / 4)));
    // Up to half of the rest skips the weave's tops, where the brush is drier than it is loaded.
    const int bare = times(times(share - dragged, stroke.thinness),
                           times(times(paint.weave, paint.weave), unit(dry - load)) >> 1);
    // A loaded bristle's paint is lighter, by up to a sixteenth, so streaks show in flat light.
    const int own = times(share - dragged - bare, kBrushOne + (load >> 4));
    paint.grown += dragged;
    paint.bare += bare;
    paint.red += own * mark.colour[0];
    paint.green += own * mark.colour[1];
    paint.blue += own * mark.colour[2];

    // The brush pushes paint to its sides, and leaves most at its head: a quarter more at each.
    const int low = kBrushOne - unit(inside * kShoulder);
    const int raised = times(paint.open_height, kBrushOne - times(low, low));
    const int body =
        times(mark.thickness, kBrushOne - (tail >> 2) + (min(times(side, side), kBrushOne) >> 2));
    const int weave =
        times(times(paint.weave, kWeaveHeight), times(stroke.thinness, kBrushOne + dry));
    paint.open_height -= raised;
    paint.height += times(body + ridge + weave, raised);
  }

  MORPHOGEN_HD void finish(const Paint& paint, int x, int y) const {
    const int share = shares.at(x, y);
    const int rubbed = times(times(paint.open, canvas), times(paint.weave, paint.weave)) >> 1;
    const auto blend = [&](int channel, int laid) {
      uint16_t& colour = colours.at(3 * x + channel, y);
      const int sum = laid + (paint.grown + paint.open - rubbed) * (colour >> 2) +
                      (paint.bare + rubbed) * paper[channel];
      colour = static_cast<uint16_t>(colour +
                                     times(min(sum >> (kBrushBits - 2), 65535) - colour, share));
    };
    blend(0, paint.red);
    blend(1, paint.green);
    blend(2, paint.blue);
    heights.at(x, y) = static_cast<int16_t>(
        paint.height + times(times(times(paint.weave, kWeaveHeight), min(2 * canvas, kBrushOne)),
                             paint.open_height));
  }

  [[nodiscard]] MORPHOGEN_HD const BrushPlace& place_of_row(int y) const {
    return *reinterpret_cast<const BrushPlace*>(marks.row(y));
  }
  [[nodiscard]] MORPHOGEN_HD const CellMarks& marks_of(int cell, int y) const {
    return reinterpret_cast<const CellMarks*>(&place_of_row(y) + 1)[cell];
  }

  MORPHOGEN_HD void operator()(int x, int y) const {
    const BrushPlace row = place_of_row(y);
    const BrushPlace column = places[x];
    Paint paint{weave_at(column.thread, row.thread)};
    for (const MarkInCell& mark : marks_of(column.cell, y).marks) {
      if (mark.half_length == 0 || paint.open + paint.open_height == 0) break;
      const Stroke stroke(mark, canvas);
      const Spot spot = spot_in(stroke, column.offset, row.offset);
      if (is_beyond(spot)) continue;
      const Touch touch = touch_of(paint, stroke, spot.tail, spot.side,
                                   {bristles[spot.first_bristle]}, {bristles[spot.second_bristle]});
      if (touch.inside > 0) cover(paint, stroke, spot.tail, spot.side, touch);
    }
    finish(paint, x, y);
  }
};

/// Lights the marks' heights: slopes that face the light are brighter, and oil shines on them.
struct LightMarks {
  static constexpr const char* kName = "light marks";
  static constexpr int kBorder = 1;
  /// Paint that squarely faces the light is brighter by this share.
  static constexpr int kShading = kBrushOne * 2 / 5;
  /// The slope towards the light that mirrors it, the square of how far from that the shine
  /// reaches, and its strength, out of 65535.
  static constexpr int kMirroring = kBrushOne * 11 / 20;
  static constexpr int kShineReach = kBrushOne / 4;
  static constexpr int kShine = 9000;
  /// Even black paint has a sheen, on all that tilts towards the light. What tilts to one side of
  /// it has that too, and to the other a shadow, so that ridges which point at the light still
  /// show.
  static constexpr int kSheen = 8000;

  Plane heights;
  RingBuffer<uint16_t> colours;
  int steepness;    ///< From a difference of heights two pixels apart to a slope; Q6.
  int light_right;  ///< Q12.
  int light_down;
  Plane mask{};  ///< If present, nothing is lit where it is 0.

  [[nodiscard]] int columns() const { return heights.width; }
  [[nodiscard]] int rows() const { return heights.height; }

  void declare(Ports& ports) {
    ports.updates(colours, {Span::kAnywhere});
    ports.reads(heights, around(1, 1));
    ports.reads(mask);
  }

  template <class Read = NearEdge>
  MORPHOGEN_HD void operator()(int x, int y, Read read = {}) const {
    const auto times = LayMarks::times;
    const int steepness = mask && mask.at(x, y) == 0 ? 0 : this->steepness;
    const auto fall = [&](int dx, int dy) {
      return clamp((read(heights, x - dx, y - dy) - read(heights, x + dx, y + dy)) * steepness >> 6,
                   -4 * kBrushOne, 4 * kBrushOne);
    };
    const int right = fall(1, 0);
    const int down = fall(0, 1);
    const int towards = times(right, light_right) + times(down, light_down);
    const int aside = times(right, light_down) - times(down, light_right);
    const int tilt = quotient(kBrushOne * kBrushOne, kBrushOne + rough_length(right, down));
    const int facing = times(towards, tilt);
    const int sideways = times(aside, tilt);
    const int miss = times(towards - kMirroring, towards - kMirroring) + times(aside, aside);
    const int shine = max(kShineReach - miss, 0) * (kBrushOne / kShineReach);
    const int white =
        times(times(shine, shine), kShine) + times(max(max(facing, sideways), 0), kSheen);
    const int gain = kBrushOne + times(facing + min(sideways, 0) * 3 / 2, kShading);
    MORPHOGEN_UNROLLED
    for (int channel = 0; channel < 3; ++channel) {
      uint16_t& colour = colours.at(3 * x + channel, y);
      colour = static_cast<uint16_t>(min(times(colour, gain) + white, 65535));
    }
  }
};

}  // namespace morphogen::stage
