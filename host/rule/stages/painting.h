// Stages around colour growth: what steers a painting's strokes, and the lighting of thick paint.
#pragma once

#include "core/fixed.h"
#include "core/window.h"

namespace morphogen::stage {

/// Sobel's gradient, eight times the change from one cell to the next.
struct Slope {
  int right;
  int up;

  MORPHOGEN_HD Slope(const Plane& plane, int x, int y) {
    const auto at = [&](int dx, int dy) { return plane.folded(x + dx, y + dy); };
    const int rising = at(1, -1) - at(-1, 1);
    const int falling = at(1, 1) - at(-1, -1);
    right = 2 * (at(1, 0) - at(-1, 0)) + rising + falling;
    up = 2 * (at(0, -1) - at(0, 1)) + rising - falling;
  }
};

/// Raises `edges` to twice the steepness of one channel, so that the steepest channel counts.
struct EdgeStrength {
  static constexpr const char* kName = "edge strength";
  Plane tones;
  Plane edges;
  bool first;  ///< `edges` holds nothing yet.

  MORPHOGEN_HD void operator()(int x, int y) const {
    const Slope slope(tones, x, y);
    const int strength = smaller(rough_length(slope.right, slope.up) / 4, kWhite);
    edges.at(x, y) = static_cast<int16_t>(first ? strength : larger<int>(strength, edges.at(x, y)));
  }
};

/// Averages noise along the curve that follows the picture's forms, which draws it out into fibres.
struct Comb {
  static constexpr const char* kName = "comb";
  static constexpr int kHeadings = 128;
  /// A step, in 256ths of a cell.
  struct Heading {
    int16_t right;
    int16_t down;
  };

  /// Follows the phases from a cell's centre, forwards (way 0) or back (way 1).
  class Walker {
   public:
    MORPHOGEN_HD Walker(int x, int y, int16_t phase, int way)
        : x_(256 * x + 128), y_(256 * y + 128), heading_(static_cast<Phase>(phase) + way * 65536) {}

    MORPHOGEN_HD void step(int16_t phase, const Heading* headings) {
      heading_ += static_cast<int16_t>(phase - heading_);
      const Heading step = headings[((heading_ + 512) >> 10) & (kHeadings - 1)];
      x_ += step.right;
      y_ += step.down;
    }
    [[nodiscard]] MORPHOGEN_HD int x() const { return x_ >> 8; }
    [[nodiscard]] MORPHOGEN_HD int y() const { return y_ >> 8; }

   private:
    int x_;
    int y_;
    int heading_;  ///< 2^17 to the turn. It always turns the shorter way to the next phase.
  };

  Plane noise;
  Plane phase;              ///< On nodes of 2 × 2 cells.
  const Heading* headings;  ///< Over a whole turn.
  int steps;                ///< Each way.
  Plane out;

  MORPHOGEN_HD void operator()(int x, int y) const {
    int sum = (steps + 1) * noise.at(x, y);
    for (int way = 0; way < 2; ++way) {
      Walker walker(x, y, phase.at(x >> 1, y >> 1), way);
      int here_x = x;
      int here_y = y;
      for (int weight = steps; weight > 0; --weight) {
        walker.step(phase.at(here_x >> 1, here_y >> 1), headings);
        here_x = limited(walker.x(), 0, noise.width - 1);
        here_y = limited(walker.y(), 0, noise.height - 1);
        sum += weight * noise.at(here_x, here_y);
      }
    }
    out.at(x, y) = static_cast<int16_t>(sum / ((steps + 1) * (steps + 1)));
  }
};

/// Lights a relief: slopes that face the light are brighter and the steepest glint. Level paint
/// keeps its colour.
struct Impasto {
  static constexpr const char* kName = "impasto";
  Plane relief;
  Window<uint16_t> colours;  ///< Red, green and blue in turn, at 16 bits.
  int steepness;             ///< Over 2^8.
  int light_right;           ///< Over 2^8.
  int light_up;

  MORPHOGEN_HD void operator()(int x, int y) const {
    const Slope slope(relief, x, y);
    const auto scaled = [this](int rise) {
      return static_cast<int>(limited<int64_t>(int64_t{rise} * steepness / 256, -100'000, 100'000));
    };
    const int right = scaled(slope.right);
    const int up = scaled(slope.up);
    // The sine of the tilt towards the light, roughly, over 2^12.
    const int facing =
        quotient(-(right * light_right + up * light_up) * 16, 4096 + rough_length(right, up));
    const int shine = larger(facing - 1400, 0);
    for (int channel = 0; channel < 3; ++channel) {
      uint16_t& colour = colours.at(3 * x + channel, y);
      const int lit = colour + colour * facing / 10240 + shine * shine / 256;
      colour = static_cast<uint16_t>(limited(lit, 0, 65535));
    }
  }
};

}  // namespace morphogen::stage
