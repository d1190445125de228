// Each member is the flag of the same name; docs/living.md explains them.
#pragma once

#include <memory>

#include "effect/options.h"

namespace morphogen::inline models {

struct LivingOptions : CommonOptions {
  std::shared_ptr<const ToneMap> start;
  std::optional<Length> cell;
  std::optional<int> iterations;
};

struct ReactOptions : LivingOptions {
  Field feed = Field::constant(0.0545);
  Field kill = Field::constant(0.062);
  std::optional<int> starts;
  Field scale = Field::constant(1);
  std::optional<Field> angle;
  double anisotropy = 1;
};

struct MultiscaleOptions : LivingOptions {
  std::vector<double> scales{40, 13, 4.5, 1.6};
  int symmetry = 1;
  Field bias;
};

}  // namespace morphogen::inline models
