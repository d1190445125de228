#pragma once

#include "chains/geometry.h"
#include "image/layout.h"

namespace morphogen::inline models {

/// A grid of cells about `cell` pixels wide, onto which a source is resampled.
inline Geometry drawing_grid(const Layout& layout, Size source, double cell) {
  Geometry geometry;
  geometry.grid = layout.grid(cell);
  geometry.stretch = Stretch::over(geometry.grid);
  const auto [across, down] = fit_axes(layout, source, geometry.grid);
  geometry.sampling = {source, across, down};
  return geometry;
}

}  // namespace morphogen::inline models
