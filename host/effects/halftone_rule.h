// The two halftone rules, turned from real numbers into plans.
#pragma once

#include <functional>

#include "effects/halftone_options.h"
#include "rule/plan.h"

namespace morphogen {

/// Unless told otherwise, a larger radius is simulated as this many cells.
inline constexpr double kCellsInRadius = 4;

/// The most sigmas that any of a halftone's kernels reaches.
inline constexpr double kGreatestCutoff = 3.5;

/// Gives, for a tone, the drive at which a rule gives that coverage. Both run from 0 to 1. A drive
/// is the tone that an uncalibrated rule is given.
using DriveCurve = std::function<double(double)>;

/// All of a plan but its geometry and its key, for a radius in cells.
Plan halftone_rule(const HalftoneOptions& options, double radius, const DriveCurve& drive);

/// Sets a plan's grid, and how the source is resampled to it and it to the output.
/// `radius` is in cells.
void fit_to_layout(Plan& plan, const Layout& layout, Size source, double cell, double radius,
                   int depth);

}  // namespace morphogen
