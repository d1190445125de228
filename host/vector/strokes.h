// From a skeleton to the strokes of a pen.
#pragma once

#include <vector>

#include "vector/shape.h"
#include "vector/skeleton.h"

namespace morphogen::inline vector {

/// In the tracer's units.
using Polyline = std::vector<Point>;

/// Follows a thinned bitmap's lines, drops the stubs that thinning leaves, and carries each line
/// through a fork along the straightest way. `mark` is about a mark's width, in samples.
std::vector<Polyline> find_strokes(const Bitmap& skeleton, double mark);

/// Orders and turns strokes so that each starts at the free end nearest to where the last one
/// stopped.
void order_strokes(std::vector<Polyline>& strokes, Size picture);

/// The most memory that the two take.
int64_t strokes_footprint(Size picture, double mark);

}  // namespace morphogen::inline vector
