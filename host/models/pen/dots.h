// Where a stipple's dots go; docs/halftone.md has the method. A cell is as wide as a dot.
#pragma once

#include <functional>

#include "models/pen/sketchpad.h"

namespace morphogen::inline models {

/// The most dots in a cell, where it is black.
inline constexpr double kMostDotsInCell = 1.9;

/// The dots in a cell that cover this share of the paper, once they have been spread.
double dots_for_coverage(double coverage);

/// `density` is white for `kMostDotsInCell`. `report` is given the share of the work that is done.
std::vector<PenPoint> spread_dots(const CellValues& density, uint32_t key, int steps,
                                  const std::function<void(double)>& report);

}  // namespace morphogen::inline models
