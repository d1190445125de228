// From a wave and its widths to pixels. A hairline is found from the wave's angle at each pixel, so
// it can be far thinner than a cell.
#pragma once

#include "stages/line_widths.h"

namespace morphogen::stage {

/// A wave and its widths, which are enlarged down the picture as they are read.
struct Engraving {
  Lines lines;  ///< As wide as the output, as is `widths`.
  Plane widths;
  AxisView down;  ///< Of four taps.

  void is_read(Ports& ports, int margin_across = 0) {
    lines.is_read(ports, {{margin_across}, {0, down}});
    ports.reads(widths, {{margin_across}, {0, down}});
    ports.table(down);
  }

  [[nodiscard]] MORPHOGEN_HD int value(const Plane& plane, int x, int y) const {
    int sum = 1 << (kAxisBits - 1);
    MORPHOGEN_UNROLLED
    for (int i = 0; i < 4; ++i) sum += down.weights_of(y)[i] * plane.at(x, down.first[y] + i);
    return sum >> kAxisBits;
  }

  /// From the middle of the white, as a share of the way to the middle of the black. So is a width.
  [[nodiscard]] MORPHOGEN_HD int distance(int x, int y) const {
    const int crest = value(lines.crest, x, y);
    const int flank = root(squared_flank(crest, value(lines.right, x, y), value(lines.down, x, y)));
    return min(turn_of(crest, flank) >> (15 - kWidthBits), kAllWhite - 1);
  }
};

/// The level set is the width less the distance.
struct Engrave {
  static constexpr const char* kName = "engrave";
  Engraving from;
  bool crosses;  ///< If so, `level_set` has another set of lines already, and the lesser stays.
  Plane level_set;
  Plane pixel_widths;

  void declare(Ports& ports) {
    if (crosses) ports.updates(level_set);
    if (!crosses) ports.writes(level_set);
    ports.writes(pixel_widths);
    from.is_read(ports);
  }

  MORPHOGEN_HD void operator()(int x, int y) const {
    const int width = from.value(from.widths, x, y);
    const int own = width - from.distance(x, y);
    level_set.at(x, y) = static_cast<int16_t>(crosses ? min<int>(own, level_set.at(x, y)) : own);
    pixel_widths.at(x, y) = static_cast<int16_t>(width);
  }
};

/// Only its sign, as pixels of one bit. x counts bytes.
struct EngraveBits {
  static constexpr const char* kName = "engrave bits";
  Engraving from;
  bool crosses;  ///< If so, `out` has another set of lines already.
  BytePlane out;

  [[nodiscard]] int columns() const { return divide_up(from.widths.width, 8); }

  void declare(Ports& ports) {
    if (crosses) ports.updates(out);
    if (!crosses) ports.writes(out);
    from.is_read(ports, Span::kAnywhere);
  }

  MORPHOGEN_HD void operator()(int x, int y) const {
    int bits = 0;
    for (int pixel = 8 * x; pixel < 8 * x + 8; ++pixel) {
      const bool is_white =
          pixel < from.widths.width && from.value(from.widths, pixel, y) > from.distance(pixel, y);
      bits = 2 * bits + (is_white ? 1 : 0);
    }
    out.at(x, y) = static_cast<uint8_t>(crosses ? bits & out.at(x, y) : bits);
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
