// Smooth noise, and what it does to a watercolour.
#pragma once

#include "stages/brush/brushwork.h"

namespace morphogen::stage {

/// Stretches a square of noise that repeats over a picture.
struct SpreadNoise {
  static constexpr const char* kName = "spread noise";
  static constexpr int kSideBits = 7;
  static constexpr int kSide = 1 << kSideBits;

  const int16_t* square;
  /// Q8: where each column, and then each row, lies in the square.
  const int16_t* places;
  Plane out;

  void declare(Ports& ports) {
    ports.writes(out);
    ports.table(square, int64_t{kSide} * kSide);
    ports.table(places, out.width + out.height);
  }

  MORPHOGEN_HD void operator()(int x, int y) const {
    const int across = places[x];
    const int down = places[out.width + y];
    const auto along = [&](int row) {
      const int16_t* line = square + (row & (kSide - 1)) * kSide;
      const int left = line[across >> 8];
      return left + ((line[((across >> 8) + 1) & (kSide - 1)] - left) * (across & 255) >> 8);
    };
    const int above = along(down >> 8);
    out.at(x, y) =
        static_cast<int16_t>(above + ((along((down >> 8) + 1) - above) * (down & 255) >> 8));
  }
};

/// Lets a watercolour dry. Its pigment gathers where the marks' heights say, in the paper's
/// hollows, and in clouds. Bare paper and black do not change.
struct SettlePigment {
  static constexpr const char* kName = "settle pigment";

  Plane heights;
  Plane unevenness;  ///< Q12: how much more pigment a place gets.
  int paper[3];      ///< At 16 bits.
  RingBuffer<uint16_t> colours;
  Plane mask{};  ///< As in `LightMarks`.

  [[nodiscard]] int columns() const { return heights.width; }

  void declare(Ports& ports) {
    ports.updates(colours, {Span::kAnywhere});
    ports.reads_each(heights, unevenness, mask);
  }

  MORPHOGEN_HD void operator()(int x, int y) const {
    const int more = mask && mask.at(x, y) == 0
                         ? 0
                         : clamp(heights.at(x, y) + unevenness.at(x, y), -kBrushOne, kBrushOne);
    MORPHOGEN_UNROLLED
    for (int c = 0; c < 3; ++c) {
      uint16_t& colour = colours.at(3 * x + c, y);
      const int held = BrushShares::times(max(paper[c] - colour, 0), colour >> 4);
      colour = static_cast<uint16_t>(clamp(colour - BrushShares::times(held, more), 0, 65535));
    }
  }
};

}  // namespace morphogen::stage
