// One set of evenly spaced streamlines, after Jobard and Lefer (1997). Here each also steers to
// keep its distance from its neighbours, so that the set's tone is true.
#pragma once

#include "models/pen/sketchpad.h"

namespace morphogen::inline models {

struct Hatching {
  const CellValues& phases;    ///< The direction of the picture's forms.
  double turn;                 ///< From that, in degrees.
  const CellValues& coverage;  ///< That this set is to have, as a tone from none to `kWhite`.
  float least_coverage;        ///< Where less is asked for, nothing is drawn.
  size_t shortest;             ///< In points.
  uint32_t key;                ///< Picks where it starts.
};

/// Adds to `strokes`, which `map` holds, and starts beside those.
void hatch(const Hatching& hatching, StrokeMap& map, std::vector<PenStroke>& strokes);

}  // namespace morphogen::inline models
