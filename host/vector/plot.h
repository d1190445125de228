// What a pen draws.
#pragma once

#include <vector>

#include "vector/strokes.h"

namespace morphogen::inline vector {

/// For each ink, its strokes in the order in which they are drawn.
struct Plot {
  std::vector<std::vector<Polyline>> layers;
};

/// What lies within an area, counted from its corner. The area is in samples.
std::vector<Polyline> cut_to(std::vector<Polyline> strokes, Rect area);

/// In samples.
struct PenTravel {
  double down = 0;
  double up = 0;
};

PenTravel travel_of(const std::vector<Polyline>& strokes);

}  // namespace morphogen::inline vector
