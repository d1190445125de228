// The weave of the canvas, and the light on the paint.
#pragma once

#include <vector>

#include "image/layout.h"
#include "pipeline/graph.h"

namespace morphogen::inline models {

/// The relief and the weave are measured in cells, of which a stroke has so many.
inline constexpr double kCellsInStroke = 32;

/// Smooth noise within ±1, which repeats after `period` knots.
double knotted_noise(uint64_t key, double at, int period);

/// The threads that `stage::PaintMarks` takes, for this area, where each is about so many pixels
/// wide.
std::vector<int16_t> canvas_threads(const Layout& layout, Rect area, double thread);

/// Lights heights that are in cells, each so many pixels wide.
void add_raking_light(Graph& graph, const Plane& heights, const Plane& colours, double cell,
                      double light, const Plane& mask);

}  // namespace morphogen::inline models
