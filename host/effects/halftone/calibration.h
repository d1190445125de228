#pragma once

#include <array>
#include <map>

#include "effects/halftone/halftone_options.h"
#include "pipeline/run.h"
#include "rules/halftone_rule.h"

namespace morphogen {

/// The coverage along a ramp, for each look that has been measured.
class Calibrations : public std::map<std::array<double, 7>, std::vector<double>> {};

/// Renders a ramp with the rule as these options set it, uncalibrated and without feedback,
/// measures the coverage along it, and returns the inverse. It does not depend on the seed.
DriveCurve calibrate(const HalftoneOptions& options, double radius, const Run& run);

}  // namespace morphogen
