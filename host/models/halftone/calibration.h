#pragma once

#include <mutex>
#include <vector>

#include "models/halftone/halftone_options.h"
#include "models/halftone/rules/halftone_rule.h"
#include "pipeline/context.h"

namespace morphogen::inline models {

/// All that decides the coverage along a ramp, and that coverage.
struct RampCoverage {
  const RuleDescriptor* rule = nullptr;
  MarkOptions options;
  double radius = 0;
  std::vector<double> coverage{};
};

/// Those that have been measured. Threads may share it.
struct Calibrations {
  std::mutex mutex;
  std::vector<RampCoverage> known;
};

/// Renders a ramp with the rule as these options set it, measures the coverage along it, and
/// returns the inverse. It does not depend on the seed. It is empty for a rule that needs none.
DriveCurve calibrate(const HalftoneOptions& options, double radius, const Context& context);

}  // namespace morphogen::inline models
