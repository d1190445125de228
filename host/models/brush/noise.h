// Smooth noise, which is the same at every resolution.
#pragma once

#include "pipeline/graph.h"

namespace morphogen::inline models {

/// Within ±1. It repeats after `period` knots.
double knotted_noise(uint64_t key, double at, int period);
/// The same in two dimensions, with a knot at each whole number.
float knotted_noise(uint64_t key, float x, float y);

struct NoiseLook {
  uint64_t key;
  double knot;  ///< The distance between its coarsest knots, in the picture's values.
  int octaves;
  double amplitude;
};

/// Fills a plane that is this area of a picture. It joins up round the picture's edges.
Plane smooth_noise(Graph& graph, const Plane& out, const NoiseLook& look, Size picture, Rect area);

}  // namespace morphogen::inline models
