// Strokes along a picture's sharp edges, which carry its likeness.
#pragma once

#include "models/pen/sketchpad.h"

namespace morphogen::inline models {

/// The strongest edges come first, and are added to `map`. `tones` are slightly blurred, and
/// `detail` says how faint an edge may be, as --detail does: it is a share of `greatest_detail`.
std::vector<PenStroke> trace_contours(const CellValues& tones, const CellValues* detail,
                                      float greatest_detail, StrokeMap& map);

}  // namespace morphogen::inline models
