#pragma once

#include <cstdint>
#include <memory>
#include <optional>

#include "effect/options.h"
#include "filters/field.h"
#include "image/layout.h"

namespace morphogen::inline models {

enum class LatticeKind : uint8_t { square, hex, random };

struct Radii {
  Length x;
  Length y;
};

/// Each member is the flag of the same name; docs/pattern.md explains them.
struct PatternOptions : CommonOptions {
  Radii inner{{3}, {3}};
  Radii outer{{6}, {6}};
  bool ring = false;
  Field inner_bias;
  Field outer_bias;
  Field scale = Field::constant(1);
  Field rotate;
  std::shared_ptr<const ToneMap> start;
  int iterations = 30;
  bool tween = false;
  LatticeKind lattice = LatticeKind::square;
  double lattice_angle = 0;
  int mask_samples = 16;
  std::optional<Length> cell;
};

}  // namespace morphogen::inline models
