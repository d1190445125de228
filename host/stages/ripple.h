#pragma once

#include "core/fixed.h"
#include "stages/ports.h"

namespace morphogen::stage {

/// Waves that wander over the picture, and are the same again after a turn. Two smooth noises are
/// the parts of a vector whose angle is their phase, so they spiral round the places where both are
/// 0.
struct Ripple {
  static constexpr const char* kName = "ripple";

  Plane first;
  Plane second;
  int height;
  Plane out;
  FrameValues frame{};  ///< Its `handover` is the share of the turn.

  void declare(Ports& ports) {
    ports.writes(out);
    ports.reads_each(first, second);
    ports.takes(frame);
  }

  MORPHOGEN_HD void operator()(int x, int y) const {
    const int phase = turn_of(first.at(x, y), second.at(x, y)) + 2 * frame.handover;
    out.at(x, y) = static_cast<int16_t>(mul14(height, cosine_of(phase)));
  }
};

}  // namespace morphogen::stage
