// What halftones and patterns share in turning a grid of cells into pixels.
#pragma once

#include "rule/plan.h"

namespace morphogen {

/// Throws a UsageError unless --depth is 1, 8 or 16.
void require_depth(int depth);

/// If the grid is to be enlarged, its field first loses what is finer than about `softness` cells.
DrawingPlan plan_drawing(Size grid, Size output, int depth, double softness);

}  // namespace morphogen
