// The two halves of a separable blur. Values are tones, or lie within kSignedLimit. Each tap
// weighs a difference from the centre, so a flat area stays exactly as it is.
#pragma once

#include "core/fixed.h"
#include "stages/ports.h"

namespace morphogen::stage {

template <bool kAcross>
struct Blur {
  static constexpr const char* kName = kAcross ? "blur across" : "blur down";
  Plane in;
  Plane out;
  TapsView taps;

  void declare(Ports& ports) {
    ports.writes(out);
    ports.reads(in, kAcross ? around(taps.reach, 0) : around(0, taps.reach));
    ports.table(taps);
    ports.expects(in, -kWhite, kWhite);
  }

  MORPHOGEN_HD void operator()(int x, int y) const {
    const int centre = in.at(x, y);
    int sum = centre;
    for (int d = 1; d <= taps.reach; ++d) {
      const int pair = kAcross ? in.folded(x - d, y) + in.folded(x + d, y)
                               : in.folded(x, y - d) + in.folded(x, y + d);
      sum += mul15(static_cast<int16_t>(pair - 2 * centre), taps.weights[d - 1]);
    }
    out.at(x, y) = static_cast<int16_t>(sum);
  }
};

using BlurAcross = Blur<true>;
using BlurDown = Blur<false>;

}  // namespace morphogen::stage
