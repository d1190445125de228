// The direction of a picture's edges, on nodes, from its smoothed structure tensor.
#pragma once

#include "core/fixed.h"
#include "stages/ports.h"

namespace morphogen::stage {

/// The tensor's anisotropic part: a vector at twice the edge's angle, so that the two sides of a
/// line agree. Its length is the gradient's, not its square, so that faint texture still has a say.
struct Tensor {
  static constexpr const char* kName = "tensor";
  Plane tones;
  Plane cosine;
  Plane sine;
  int shift;

  struct Vector {
    int16_t cosine;
    int16_t sine;
  };

  /// `tone(dx, dy)` gives the nine tones around a node's centre.
  template <class Tone>
  static MORPHOGEN_HD Vector of(const Tone& tone) {
    // Scharr's gradient.
    const int rising = tone(1, -1) - tone(-1, 1);
    const int falling = tone(1, 1) - tone(-1, -1);
    const int right = (10 * (tone(1, 0) - tone(-1, 0)) + 3 * (rising + falling)) / 16;
    const int up = (10 * (tone(0, -1) - tone(0, 1)) + 3 * (rising - falling)) / 16;

    const int length = max(rough_length(right, up), 1);
    // The unit vector is Q14.
    const int inverse = quotient(1 << 28, length);
    const int unit_right = right * inverse / (1 << 14);
    const int unit_up = up * inverse / (1 << 14);
    // A gradient of an eighth of white is a full edge. The limit leaves room for a rough length's
    // error.
    const int strength = min(4 * length, kSignedLimit * 7 / 8);
    // The edge runs along (−up, right); this is that direction squared, as a complex number.
    const int cosine = (unit_up * unit_up - unit_right * unit_right) >> 13;  // Q28 to Q15
    const int sine = -(unit_right * unit_up) >> 12;                          // The same, times two.
    return {static_cast<int16_t>(mul15(cosine, strength)),
            static_cast<int16_t>(mul15(sine, strength))};
  }

  void declare(Ports& ports) {
    ports.writes(cosine);
    ports.writes(sine);
    ports.reads(tones, around(1, 1));
    ports.expects(tones, 0, kWhite);
    ports.expects(shift, 1, 14);
  }

  MORPHOGEN_HD void operator()(int x, int y) const {
    const int half = 1 << (shift - 1);
    const Vector vector = of([&](int dx, int dy) {
      return tones.folded((2 * x + 1 + dx) * half, (2 * y + 1 + dy) * half);
    });
    cosine.at(x, y) = vector.cosine;
    sine.at(x, y) = vector.sine;
  }
};

struct Direction {
  static constexpr const char* kName = "direction";
  /// A pull towards 45 degrees, which decides only where the picture is flat.
  static constexpr int kDiagonalPull = 6;
  Plane near_cosine;
  Plane near_sine;
  Plane far_cosine;
  Plane far_sine;
  Plane phase;

  void declare(Ports& ports) {
    ports.writes(phase);
    ports.reads_each(near_cosine, near_sine, far_cosine, far_sine);
  }

  MORPHOGEN_HD void operator()(int x, int y) const {
    const int cosine = near_cosine.at(x, y) + far_cosine.at(x, y);
    const int sine = near_sine.at(x, y) + far_sine.at(x, y) + kDiagonalPull;
    phase.at(x, y) = static_cast<int16_t>(turn_of(cosine, sine));
  }
};

}  // namespace morphogen::stage
