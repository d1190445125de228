#pragma once

#include <optional>

#include "filters/field.h"

namespace morphogen::inline models {

/// Each member is the flag of the same name; docs/halftone.md explains them.
struct MarkOptions {
  double ratio = 0.5;
  int iterations = 20;
  double anisotropy = 0.5;
  std::optional<Field> angle;  ///< Without it, marks follow the picture's edges.
  std::optional<int> angles;
  Field detail = Field::constant(0.7);
  double noise = 0.1;
  std::optional<Field> weight;
  std::optional<Field> smooth;       ///< A rule is always given one: its descriptor's, by default.
  Field scale = Field::constant(1);  ///< A rule is given one whose least value is 1.
  std::vector<Field> guide;          ///< As a `Director` gives them.
  bool crosshatch = false;
  std::optional<double> hatch_angle;

  // These are no flags.
  double turn = 0;  ///< Degrees by which all marks are turned.
  /// The lines rule's thinnest line and gap, in radii; a thinner one is widened or left out.
  double thinnest = 0;
  bool lines_stay_apart = false;
  std::optional<FormFields> form_fields;
  double form_slant = 0;
  double form_shift = 0;  ///< The radii by which white in the relief moves a line.

  [[nodiscard]] bool has_one_angle() const { return angle && !angle->varies() && guide.empty(); }
  bool operator==(const MarkOptions&) const = default;
};

/// Where there is no edge within `near`, the direction comes from those within this.
inline double far_smoothing(double near) {
  return near * 12 / 2.5;
}

}  // namespace morphogen::inline models
