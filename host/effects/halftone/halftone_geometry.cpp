#include "effects/halftone/halftone_geometry.h"

#include <algorithm>

namespace morphogen {

Geometry halftone_geometry(const Layout& layout, Size source, double cell, double radius,
                           int depth) {
  // Enough to round off the level set's jumps between kernels, in radii.
  constexpr double kSoftness = 0.3;
  Geometry geometry;
  geometry.grid = layout.grid(cell);
  geometry.stretch = Stretch::over(geometry.grid);
  // Texture far finer than a mark would only fray its outline.
  const auto [across, down] =
      fit_axes(layout, source, geometry.grid, std::max(1.0, radius / kCellsInRadius));
  geometry.sampling = {source, across, down};
  geometry.drawing = plan_drawing(geometry.grid, layout.size, depth, kSoftness * radius);
  return geometry;
}

}  // namespace morphogen
