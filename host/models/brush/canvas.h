// The weave of the canvas, the grain of paper, and the light on the paint.
#pragma once

#include <vector>

#include "image/layout.h"
#include "pipeline/graph.h"

namespace morphogen::inline models {

/// The relief and the weave are measured in cells, of which a stroke has so many.
inline constexpr double kCellsInStroke = 32;

/// The threads that `stage::PaintMarks` takes, for this area, where each is about so many pixels
/// wide.
std::vector<int16_t> canvas_threads(const Layout& layout, Rect area, double thread);

/// A watercolour's paper, on an area of the picture.
struct Paper {
  Plane grain;       ///< For `stage::PaintMarks`,
  Plane unevenness;  ///< and for `stage::SettlePigment`.
};
Paper paper_of(Graph& graph, const Layout& layout, Rect area, double stroke, double roughness);

/// Lights heights that are in cells, each so many pixels wide.
void add_raking_light(Graph& graph, const Plane& heights, const Plane& colours, double cell,
                      double light, const Plane& mask);

}  // namespace morphogen::inline models
