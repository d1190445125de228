// From a wave and its widths to pixels. A hairline is found from the wave's angle at each pixel, so
// it can be far thinner than a cell.
#pragma once

#include "stages/line_widths.h"

namespace morphogen::stage {

/// Enlarges a wave and its widths down the picture. The level set is the width less the distance
/// from the middle of the white, both as shares of the way to the middle of the black.
struct Engrave {
  static constexpr const char* kName = "engrave";
  static constexpr int kTaps = 4;
  Lines lines;  ///< As wide as the output, as is `widths`.
  Plane widths;
  AxisView down;
  Plane level_set;
  Plane pixel_widths;

  void declare(Ports& ports) {
    ports.writes(level_set);
    ports.writes(pixel_widths);
    lines.is_read(ports, {{}, {0, down}});
    ports.reads(widths, {{}, {0, down}});
    ports.table(down);
  }

  /// The function of x, with all that depends on y alone worked out.
  [[nodiscard]] MORPHOGEN_HD auto along_row(int y) const {
    const int first = down.first[y];
    const int16_t* weights = down.weights_of(y);
    return [this, y, first, a = weights[0], b = weights[1], c = weights[2], d = weights[3]](int x) {
      const auto value = [&](const Plane& plane) {
        return (a * plane.at(x, first) + b * plane.at(x, first + 1) + c * plane.at(x, first + 2) +
                d * plane.at(x, first + 3) + (1 << (kAxisBits - 1))) >>
               kAxisBits;
      };
      const int crest = value(lines.crest);
      const int flank = root(squared_flank(crest, value(lines.right), value(lines.down)));
      const int distance = min(turn_of(crest, flank) >> (15 - kWidthBits), kAllWhite - 1);
      const int width = value(widths);
      level_set.at(x, y) = static_cast<int16_t>(width - distance);
      pixel_widths.at(x, y) = static_cast<int16_t>(width);
    };
  }

  MORPHOGEN_HD void operator()(int x, int y) const { along_row(y)(x); }
};

/// Leaves white only where two level sets both do.
struct Intersect {
  static constexpr const char* kName = "intersect";
  Plane first;
  Plane second;
  Plane out;

  void declare(Ports& ports) {
    ports.writes(out);
    ports.reads_each(first, second);
  }

  MORPHOGEN_HD void operator()(int x, int y) const {
    out.at(x, y) = min(first.at(x, y), second.at(x, y));
  }
};

/// The white share of each pixel, in Q14. A line thinner than a pixel comes out as a fainter one.
struct LineCoverage {
  static constexpr const char* kName = "line coverage";
  static constexpr int kBorder = 1;
  Plane level_set;
  Plane widths;
  int least_span;  ///< Of a pixel, as a width. Lines very close together hide their own slope.
  Plane out;

  [[nodiscard]] int rows() const { return out.height; }

  void declare(Ports& ports) {
    ports.writes(out);
    ports.reads(level_set, around(1, 1));
    ports.reads(widths);
  }

  template <class Read = NearEdge>
  MORPHOGEN_HD void operator()(int x, int y, Read read = {}) const {
    const int here = level_set.at(x, y);
    // The level set turns back in the middle of a line, so the steeper side is the true one.
    const auto slope = [&](int dx, int dy) {
      return max(magnitude(read(level_set, x + dx, y + dy) - here),
                 magnitude(read(level_set, x - dx, y - dy) - here));
    };
    const int span = clamp(rough_length(slope(1, 0), slope(0, 1)), least_span, 2 * kAllWhite);
    // From here on, lengths are doubled, so that the pixel reaches `span` each way.
    const int half_white = 2 * widths.at(x, y);
    const int distance = half_white - 2 * here + 1;
    const auto overlap = [&](int middle) {
      return max(
          min(distance + span, middle + half_white) - max(distance - span, middle - half_white), 0);
    };
    out.at(x, y) =
        static_cast<int16_t>(quotient((overlap(0) + overlap(4 * kAllWhite)) * (kQ14 / 2), span));
  }
};

/// Pixels from the product of two white shares, the second of which may be absent.
template <class Sample>
struct ShareToSamples {
  static constexpr const char* kName = "share to samples";
  Plane first;
  Plane second;
  RingBuffer<Sample> out;

  void declare(Ports& ports) {
    ports.writes(out);
    ports.reads_each(first, second);
  }

  MORPHOGEN_HD void operator()(int x, int y) const {
    const int share = second ? mul14(first.at(x, y), second.at(x, y)) : first.at(x, y);
    out.at(x, y) = static_cast<Sample>(mul14(share, (1 << (8 * sizeof(Sample))) - 1));
  }
};

}  // namespace morphogen::stage
