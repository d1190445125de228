#pragma once

#include <optional>

#include "effect/options.h"
#include "image/layout.h"
#include "models/halftone/rules/rule_descriptor.h"
#include "press/named_curves.h"
#include "press/press_curve.h"

namespace morphogen::inline models {

/// Each member is the flag of the same name; docs/halftone.md explains them.
struct HalftoneOptions : CommonOptions, MarkOptions {
  const RuleDescriptor* rule = feedback_rule();
  std::optional<Length> radius;
  std::optional<Length> cell;
  std::optional<std::array<double, 3>> grey;
  bool linear = false;
  std::vector<PressCurve> curves;  ///< From --dot-gain or --curve: one for all inks, or for each.
  std::vector<NamedCurve>
      measured_curves;  ///< Those of --curve, until they are matched to the inks.
  std::optional<double> ink_limit;
  double least_coverage = 0;

  /// How many planes are halftoned.
  [[nodiscard]] int planes() const {
    return inks.spots.empty() ? channels_of(color) : static_cast<int>(inks.spots.size());
  }
};

}  // namespace morphogen::inline models
