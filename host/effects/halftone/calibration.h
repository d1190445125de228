#pragma once

#include <vector>

#include "effects/halftone/halftone_options.h"
#include "pipeline/context.h"
#include "rules/halftone_rule.h"

namespace morphogen::inline effects {

/// All that decides the coverage along a ramp, and that coverage.
struct RampCoverage {
  const RuleDescriptor* rule = nullptr;
  MarkOptions options;
  double radius = 0;
  std::vector<double> coverage{};
};

/// Those that have been measured.
class Calibrations : public std::vector<RampCoverage> {};

/// Renders a ramp with the rule as these options set it, measures the coverage along it, and
/// returns the inverse. It does not depend on the seed. It is empty for a rule that needs none.
DriveCurve calibrate(const HalftoneOptions& options, double radius, const Context& context);

}  // namespace morphogen::inline effects
