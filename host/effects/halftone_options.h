#pragma once

#include <cstdint>
#include <optional>

#include "effects/inker.h"
#include "effects/layout.h"
#include "rule/field.h"

namespace morphogen {

enum class HalftoneRule : uint8_t { feedback, classic };
enum class ColourMode : uint8_t { gray, rgb, cmyk };

inline int channels_of(ColourMode mode) {
  return mode == ColourMode::gray ? 1 : mode == ColourMode::rgb ? 3 : 4;
}

/// Each member is the flag of the same name; docs/halftone.md explains them.
struct HalftoneOptions : PictureOptions {
  HalftoneRule rule = HalftoneRule::feedback;
  std::optional<Length> radius;
  std::optional<Length> cell;
  double ratio = 0.5;
  int iterations = 20;
  double anisotropy = 0.5;
  std::optional<Field> angle;  ///< Without it, marks follow the picture's edges.
  int angles = 8;
  double detail = 0.7;
  double noise = 0.1;
  std::optional<Field> weight;
  ColourMode color = ColourMode::gray;
  bool linear = false;
  Inks inks;
};

}  // namespace morphogen
