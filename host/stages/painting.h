// Stages around colour growth: what steers a painting's strokes, and the lighting of thick paint.
#pragma once

#include "core/fixed.h"
#include "stages/neighbours.h"
#include "stages/ports.h"

namespace morphogen::stage {

/// Sobel's gradient, eight times the change from one cell to the next.
struct Slope {
  int right;
  int up;

  template <class Read = NearEdge>
  MORPHOGEN_HD Slope(const Plane& plane, int x, int y, Read read = {}) {
    const auto at = [&](int dx, int dy) { return read(plane, x + dx, y + dy); };
    const int rising = at(1, -1) - at(-1, 1);
    const int falling = at(1, 1) - at(-1, -1);
    right = 2 * (at(1, 0) - at(-1, 0)) + rising + falling;
    up = 2 * (at(0, -1) - at(0, 1)) + rising - falling;
  }
};

/// Raises `edges` to twice the steepness of one channel, so that the steepest channel counts.
struct EdgeStrength {
  static constexpr const char* kName = "edge strength";
  static constexpr int kBorder = 1;
  Plane tones;
  Plane edges;
  bool first;  ///< `edges` holds nothing yet.

  [[nodiscard]] int rows() const { return edges.height; }

  void declare(Ports& ports) {
    if (first) ports.writes(edges);
    if (!first) ports.updates(edges);
    ports.reads(tones, around(1, 1));
  }

  template <class Read = NearEdge>
  MORPHOGEN_HD void operator()(int x, int y, Read read = {}) const {
    const Slope slope(tones, x, y, read);
    const int strength = min(rough_length(slope.right, slope.up) / 4, kWhite);
    edges.at(x, y) = static_cast<int16_t>(first ? strength : max<int>(strength, edges.at(x, y)));
  }
};

/// Averages two noises along the curve that follows the picture's forms, which draws them out into
/// streaks.
struct LineIntegralConvolution {
  static constexpr const char* kName = "line integral";
  static constexpr int kHeadings = 128;
  /// Positions are Q8.
  static constexpr int kCellBits = 8;
  static constexpr int kCell = 1 << kCellBits;
  /// A step, in Q8.
  struct Heading {
    int16_t right;
    int16_t down;
  };

  /// Follows the phases from a cell's centre, forwards (way 0) or back (way 1).
  class Walker {
   public:
    MORPHOGEN_HD Walker(int x, int y, int16_t phase, int way)
        : x_(kCell * x + kCell / 2),
          y_(kCell * y + kCell / 2),
          heading_(static_cast<Phase>(phase) + way * 65536) {}

    MORPHOGEN_HD void step(int16_t phase, const Heading* headings) {
      heading_ += static_cast<int16_t>(phase - heading_);
      // The nearest of the 2^7 headings.
      const Heading step = headings[((heading_ + 512) >> 10) & (kHeadings - 1)];
      x_ += step.right;
      y_ += step.down;
    }
    [[nodiscard]] MORPHOGEN_HD int x() const { return x_ >> kCellBits; }
    [[nodiscard]] MORPHOGEN_HD int y() const { return y_ >> kCellBits; }

   private:
    int x_;
    int y_;
    int heading_;  ///< 2^17 to the turn. It always turns the shorter way to the next phase.
  };

  Plane noises[2];          ///< Within kSignedLimit.
  Plane phase;              ///< On nodes of 2 × 2 cells.
  const Heading* headings;  ///< Over a whole turn.
  int steps;                ///< Each way.
  int reach;                ///< The furthest that those lead, in cells.
  Plane outs[2];

  void declare(Ports& ports) {
    for (Plane& out : outs) ports.writes(out);
    for (Plane& noise : noises) ports.reads(noise, around(reach, reach));
    ports.reads(phase, around(reach / 2 + 1, reach / 2 + 1));
    ports.table(headings, kHeadings);
  }

  MORPHOGEN_HD void finish(int x, int y, int first_sum, int second_sum) const {
    const int weights = (steps + 1) * (steps + 1);
    outs[0].at(x, y) = static_cast<int16_t>(quotient(first_sum, weights));
    outs[1].at(x, y) = static_cast<int16_t>(quotient(second_sum, weights));
  }

  MORPHOGEN_HD void operator()(int x, int y) const {
    int first = (steps + 1) * noises[0].at(x, y);
    int second = (steps + 1) * noises[1].at(x, y);
    for (int way = 0; way < 2; ++way) {
      Walker walker(x, y, phase.at(x >> 1, y >> 1), way);
      int here_x = x;
      int here_y = y;
      for (int weight = steps; weight > 0; --weight) {
        walker.step(phase.at(here_x >> 1, here_y >> 1), headings);
        here_x = clamp(walker.x(), 0, noises[0].width - 1);
        here_y = clamp(walker.y(), 0, noises[0].height - 1);
        first += weight * noises[0].at(here_x, here_y);
        second += weight * noises[1].at(here_x, here_y);
      }
    }
    finish(x, y, first, second);
  }
};

/// Adds the picture's share back to the enlarged paint; see `SoftPainting`. Its inputs are unsigned
/// values less kOffset.
struct BlendDabs {
  static constexpr const char* kName = "blend dabs";
  static constexpr int kOffset = 32768;
  /// Of the mix, once it has lost three bits; and of `shares`.
  static constexpr int kWhole = 1 << 12;

  Plane picture[3];
  Plane residues[3];
  Plane mixes;
  Plane reliefs;
  int full_share;  ///< Where none of the picture is mixed in,
  int given_up;    ///< and how much less where all of it is.
  Plane relief;
  Plane shares;                  ///< If present: how much of the colour brush marks are to decide.
  RingBuffer<uint16_t> colours;  ///< Red, green and blue in turn, at 16 bits.

  void declare(Ports& ports) {
    ports.writes(relief);
    ports.writes(shares);
    ports.writes(colours, {Span::kAnywhere});
    for (int c = 0; c < 3; ++c) ports.reads_each(picture[c], residues[c]);
    ports.reads_each(mixes, reliefs);
  }

  MORPHOGEN_HD void operator()(int x, int y) const {
    const int mix = min(mixes.at(x, y) + kOffset, 8 * kWhole);
    MORPHOGEN_UNROLLED
    for (int c = 0; c < 3; ++c)
      colours.at(3 * x + c, y) = static_cast<uint16_t>(clamp(
          mul15(picture[c].at(x, y) + kOffset, mix) + ((residues[c].at(x, y) * 257 + 64) >> 7), 0,
          65535));
    relief.at(x, y) = static_cast<int16_t>(min(reliefs.at(x, y) + kOffset, 32767));
    if (shares)
      shares.at(x, y) =
          static_cast<int16_t>(full_share - (mix / 8) * (mix / 8) / kWhole * given_up / kWhole);
  }
};

/// Lights a relief: slopes that face the light are brighter and the steepest glint. Level paint
/// keeps its colour.
struct Impasto {
  static constexpr const char* kName = "impasto";
  static constexpr int kBorder = 1;
  /// Q8, for the steepness and the light's direction.
  static constexpr int kOne = 256;
  /// Slopes are Q12, and cut off here so that their products fit 32 bits.
  static constexpr int kSlopeOne = 4096;
  static constexpr int kSteepest = 100'000;
  /// Paint that squarely faces the light is brighter by 4096 over this: 40%.
  static constexpr int kShadingDivisor = 10240;
  /// It glints from a tilt of 20 degrees, as the square of the excess over this divisor.
  static constexpr int kGlintFrom = 1400;
  static constexpr int kGlintDivisor = 256;

  Plane relief;
  RingBuffer<uint16_t> colours;  ///< Red, green and blue in turn, at 16 bits.
  int steepness;
  int light_right;
  int light_up;

  [[nodiscard]] int columns() const { return relief.width; }
  [[nodiscard]] int rows() const { return relief.height; }

  void declare(Ports& ports) {
    ports.updates(colours, {Span::kAnywhere});
    ports.reads(relief, around(1, 1));
  }

  template <class Read = NearEdge>
  MORPHOGEN_HD void operator()(int x, int y, Read read = {}) const {
    const Slope slope(relief, x, y, read);
    // Any steeper rise gives the steepest slope, and so the product fits 32 bits.
    const int highest = kSteepest * kOne / max(steepness, 1) + 1;
    const auto scaled = [&](int rise) {
      return clamp(clamp(rise, -highest, highest) * steepness / kOne, -kSteepest, kSteepest);
    };
    const int right = scaled(slope.right);
    const int up = scaled(slope.up);
    // The sine of the tilt towards the light, roughly, in Q12.
    const int facing = quotient(-(right * light_right + up * light_up) * (kSlopeOne / kOne),
                                kSlopeOne + rough_length(right, up));
    const int shine = max(facing - kGlintFrom, 0);
    MORPHOGEN_UNROLLED
    for (int channel = 0; channel < 3; ++channel) {
      uint16_t& colour = colours.at(3 * x + channel, y);
      const int lit = colour + colour * facing / kShadingDivisor + shine * shine / kGlintDivisor;
      colour = static_cast<uint16_t>(clamp(lit, 0, 65535));
    }
  }
};

}  // namespace morphogen::stage
