#pragma once

#include "rule/plan.h"

namespace morphogen {

/// How far a cell's last value can depend on other cells' noise and tones, in cells.
Cell dependence(const Plan& plan);

/// A plan that draws only `pixels`, and simulates only the cells that those depend on. It gives the
/// whole plan's pixels, except that anti-aliasing takes the part's border for the picture's.
Plan crop_plan(Plan plan, Rect pixels);

}  // namespace morphogen
