#pragma once

#include "image/layout.h"
#include "rules/geometry.h"

namespace morphogen {

/// Unless told otherwise, a larger radius is simulated as this many cells.
inline constexpr double kCellsInRadius = 4;

/// A grid of cells that are `cell` pixels wide, for marks whose `radius` is in cells.
Geometry halftone_geometry(const Layout& layout, Size source, double cell, double radius,
                           int depth);

}  // namespace morphogen
