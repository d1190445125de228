// Stages around colour growth: where a photograph is mixed in, and the lighting of thick paint.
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

/// How much of a photograph a growing cell takes, in Q12: a little where it is flat, and nearly all
/// at an edge. An edge counts for less among many, so texture is grown and outlines stay.
struct MixAtEdges {
  static constexpr const char* kName = "mix at edges";
  static constexpr int kOne = 1 << 12;
  static constexpr int kLeast = kOne * 12 / 1000;
  static constexpr int kAtAnEdge = kOne * 98 / 100;
  /// An edge of this strength half stands out on a flat ground.
  static constexpr int kLoneEdge = kWhite * 7 / 100;
  Plane edges;
  Plane busyness;  ///< The mean of the edges nearby.
  Plane out;

  void declare(Ports& ports) {
    ports.writes(out);
    ports.reads_each(edges, busyness);
  }

  MORPHOGEN_HD void operator()(int x, int y) const {
    const int usual = kLoneEdge + max<int>(busyness.at(x, y), 0) * 2 / 5;
    const int t = clamp(edges.at(x, y) * kOne / usual - kOne / 2, 0, kOne);
    const int standing = (t * t / kOne) * (3 * kOne - 2 * t) / kOne;
    out.at(x, y) = static_cast<int16_t>(kLeast + standing * standing / kOne * kAtAnEdge / kOne);
  }
};

/// Adds the picture's share back to the enlarged paint; see `SoftPainting`. Its inputs are unsigned
/// values less kOffset.
struct BlendDabs {
  static constexpr const char* kName = "blend dabs";
  static constexpr int kOffset = 32768;
  /// Of the mix, once it has lost three bits.
  static constexpr int kWhole = 1 << 12;

  Plane picture[3];
  Plane residues[3];
  Plane mixes;
  Plane reliefs;
  Plane relief;
  RingBuffer<uint16_t> colours;  ///< Red, green and blue in turn, at 16 bits.

  void declare(Ports& ports) {
    ports.writes(relief);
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
