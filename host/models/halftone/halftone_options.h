#pragma once

#include <optional>

#include "effect/directing.h"
#include "effect/ink_options.h"
#include "image/layout.h"
#include "models/halftone/rules/rule_descriptor.h"
#include "press/press_curve.h"

namespace morphogen::inline models {

enum class ColourMode : uint8_t { gray, rgb, cmyk };

inline int channels_of(ColourMode mode) {
  return mode == ColourMode::gray ? 1 : mode == ColourMode::rgb ? 3 : 4;
}

/// Each member is the flag of the same name; docs/halftone.md explains them.
struct HalftoneOptions : PictureOptions, MarkOptions, InkOptions, Directing {
  const RuleDescriptor* rule = feedback_rule();
  std::optional<Length> radius;
  std::optional<Length> cell;
  ColourMode color = ColourMode::gray;
  std::optional<std::array<double, 3>> grey;
  bool linear = false;
  bool wrap = false;
  std::vector<PressCurve> curves;  ///< From --dot-gain or --curve: one for all inks, or for each.
  std::optional<double> ink_limit;
  double least_coverage = 0;

  /// How many planes are halftoned.
  [[nodiscard]] int planes() const {
    return inks.spots.empty() ? channels_of(color) : static_cast<int>(inks.spots.size());
  }
};

}  // namespace morphogen::inline models
