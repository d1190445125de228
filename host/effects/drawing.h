// What halftones and patterns share in turning a grid of cells into pixels.
#pragma once

#include "rule/plan.h"

namespace morphogen {

/// If the grid is to be enlarged, its field first loses what is finer than about `softness` cells.
DrawingPlan plan_drawing(Size grid, Size output, int depth, double softness);

}  // namespace morphogen
