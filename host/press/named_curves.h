// Which of a table's curves belongs to which ink.
#pragma once

#include <string>
#include <vector>

#include "press/press_curve.h"

namespace morphogen::inline press {

struct NamedCurve {
  std::string heading;  ///< Of its column; it may be empty.
  PressCurve curve;
};

/// All that an ink may be called, its usual name first.
using InkNames = std::vector<std::string>;

/// A curve whose heading names an ink is that ink's. The others go to the other inks in order. If
/// no heading names one, or there is only one curve, all are returned as they came.
std::vector<PressCurve> curves_for_inks(const std::vector<NamedCurve>& curves,
                                        const std::vector<InkNames>& inks);

}  // namespace morphogen::inline press
