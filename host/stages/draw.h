// From the level set to pixels.
#pragma once

#include "core/fixed.h"
#include "stages/ports.h"

namespace morphogen::stage {

/// Enlarges a level set down the picture, and draws its positive part white. At depth 1, x counts
/// bytes; otherwise pixels.
struct Draw {
  static constexpr const char* kName = "draw";
  static constexpr int kFull = 1 << 15;
  Plane level_set;  ///< Already as wide as the output.
  AxisView down;    ///< Without taps if the level set is already as tall, too.
  int depth;
  bool as_level_set;
  BytePlane out;

  [[nodiscard]] MORPHOGEN_HD int value(int any_x, int any_y) const {
    const int x = clamp(any_x, 0, level_set.width - 1);
    const int y = clamp(any_y, 0, out.height - 1);
    if (down.taps == 0) return level_set.at(x, y);
    const int16_t* weights = down.weights_of(y);
    int sum = 0;
    for (int i = 0; i < down.taps; ++i)
      sum += mul15(2 * level_set.at(x, down.first[y] + i), weights[i]);
    return sum;
  }

  /// The white share of a pixel, over kFull, from the distance to the level set's zero. Only a
  /// pixel with a neighbour across the outline is grey, so a cliff that stays on one side leaves no
  /// line.
  static MORPHOGEN_HD int coverage(int here, int left, int right, int above, int below) {
    const int least = min(min(left, right), min(above, below));
    const int greatest = max(max(left, right), max(above, below));
    const int across = here > 0 ? 1 - least : greatest;
    const int rise = max(rough_length(right - left, below - above), 1);
    const int offset = min(quotient(magnitude(2 * here - 1) * kFull, rise), kFull / 2);
    const int excess = across > 0 ? offset : kFull / 2;
    return here > 0 ? kFull / 2 + excess : kFull / 2 - excess;
  }

  template <class Sample>
  static MORPHOGEN_HD Sample sample(int share) {
    return static_cast<Sample>(mul15(share, (1 << (8 * sizeof(Sample))) - 1));
  }

  void declare(Ports& ports) {
    ports.writes(out);
    ports.reads(level_set, {{depth > 1 ? 1 : Span::kAnywhere}, {1, down}});
    ports.table(down);
    ports.expects(level_set, -kSignedLimit, kSignedLimit);
  }

  MORPHOGEN_HD void operator()(int x, int y) const {
    if (as_level_set) {
      reinterpret_cast<uint16_t*>(out.row(y))[x] = static_cast<uint16_t>(2 * value(x, y) + 32767);
      return;
    }
    if (depth > 1) {
      const int share =
          coverage(value(x, y), value(x - 1, y), value(x + 1, y), value(x, y - 1), value(x, y + 1));
      if (depth == 8) out.at(x, y) = sample<uint8_t>(share);
      if (depth == 16) reinterpret_cast<uint16_t*>(out.row(y))[x] = sample<uint16_t>(share);
      return;
    }
    int bits = 0;
    for (int pixel = 8 * x; pixel < 8 * x + 8; ++pixel) {
      bits = 2 * bits + (pixel < level_set.width && value(pixel, y) > 0 ? 1 : 0);
    }
    out.at(x, y) = static_cast<uint8_t>(bits);
  }

  /// The range of x.
  [[nodiscard]] int columns() const {
    return depth > 1 ? level_set.width : divide_up(level_set.width, 8);
  }
};

}  // namespace morphogen::stage
