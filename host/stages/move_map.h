#pragma once

#include "core/fixed.h"
#include "stages/ports.h"

namespace morphogen::stage {

/// Moves a map to where its scene now is, while it fades from one version into another.
struct MoveMap {
  static constexpr const char* kName = "move map";
  static constexpr int kBits = 4;

  /// Each is two tones in a word: the earlier version's below, and the later one's above.
  const int32_t* pairs;

  Plane right;  ///< The way back to where each value was, with those bits after the point.
  Plane down;
  Plane out;
  /// Its `number` is a factor on the way, and its `handover` the later version's share.
  FrameValues frame{};

  void declare(Ports& ports) {
    ports.writes(out);
    ports.takes(frame);
    ports.reads_each(right, down);
    ports.table(pairs, int64_t{out.width} * out.height);
  }

  MORPHOGEN_HD void operator()(int x, int y) const {
    constexpr int kPart = (1 << kBits) - 1;
    const int across =
        clamp((x << kBits) + right.at(x, y) * frame.number, 0, (out.width - 1) << kBits);
    const int below =
        clamp((y << kBits) + down.at(x, y) * frame.number, 0, (out.height - 1) << kBits);
    const auto tone = [&](int column, int row) {
      const int32_t pair = pairs[(row >> kBits) * out.width + (column >> kBits)];
      return (pair & 65535) + mul15((pair >> 16) - (pair & 65535), frame.handover);
    };
    const auto along = [&](int row) {
      const int left = tone(across, row);
      return (left << kBits) + (tone(across + kPart, row) - left) * (across & kPart);
    };
    const int above = along(below);
    out.at(x, y) = static_cast<int16_t>(
        ((above << kBits) + (along(below + kPart) - above) * (below & kPart)) >> (2 * kBits));
  }
};

}  // namespace morphogen::stage
