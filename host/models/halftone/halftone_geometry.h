#pragma once

#include "finish/marks.h"

namespace morphogen::inline models {

/// Unless told otherwise, a larger radius is simulated as this many cells.
inline constexpr double kCellsInRadius = 4;

/// Where a halftone's cells lie.
struct CellPlan {
  double cell = 1;    ///< In pixels.
  double radius = 1;  ///< In cells.
  int depth = 8;
  bool lines = false;
};

Geometry halftone_geometry(const Layout& layout, Size source, const CellPlan& plan);

/// The same for a picture that repeats.
struct TiledGeometry {
  Geometry geometry;
  Rect tile;          ///< The part of the source that repeats.
  int first_row = 0;  ///< Of the tile, for the first row that is sampled.
};

TiledGeometry tiled_geometry(const Layout& layout, Size source, const CellPlan& plan,
                             const MarksBuilder& build);

}  // namespace morphogen::inline models
