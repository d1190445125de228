// The arithmetic of brush marks, and the light that falls on them.
#pragma once

#include "core/fixed.h"
#include "stages/neighbours.h"
#include "stages/ports.h"

namespace morphogen::stage {

/// Shares are Q12, and so are lengths, in cells. Heights are in cells too, but Q14.
inline constexpr int kBrushBits = 12;
inline constexpr int kBrushOne = 1 << kBrushBits;

/// What a brush is like at one place across it. Both halves are in one word, for vector units to
/// gather.
struct Bristle {
  int32_t word = 0;

  static Bristle of(int height, int load) { return {height * 65536 + (load & 65535)}; }
  /// Q13.
  [[nodiscard]] MORPHOGEN_HD int height() const { return word >> 16; }
  /// Q14: how much paint it carries, against the usual; within ±1.
  [[nodiscard]] MORPHOGEN_HD int load() const { return static_cast<int16_t>(word); }
};

/// Arithmetic in Q12.
struct BrushShares {
  static MORPHOGEN_HD int times(int value, int share) { return value * share >> kBrushBits; }
  static MORPHOGEN_HD int unit(int value) { return clamp(value, 0, kBrushOne); }
  /// The canvas's height, as a share: each thread passes over one and under the next. A thread's
  /// place is a sine, with a thread in each half of its period.
  static MORPHOGEN_HD int weave_at(int across, int down) {
    const int warp = times(magnitude(across), 2 * kBrushOne + (across > 0 ? down : -down));
    const int weft = times(magnitude(down), 2 * kBrushOne - (down > 0 ? across : -across));
    return times(max(warp, weft), kBrushOne / 3);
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
    const auto times = BrushShares::times;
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
