#pragma once

#include "effects/halftone_rule.h"
#include "rule/backend.h"

namespace morphogen {

/// Renders a ramp with the rule as these options set it, uncalibrated and without feedback,
/// measures the coverage along it, and returns the inverse. It does not depend on the seed.
DriveCurve calibrate(const HalftoneOptions& options, double radius, Backend& backend);

}  // namespace morphogen
