#pragma once

#include <optional>
#include <vector>

#include "filters/field.h"
#include "image/inking.h"

namespace morphogen::inline effect {

/// How a pattern is coloured and lit. Each member is the flag of the same name; docs/living.md
/// explains them.
struct ReliefOptions {
  std::vector<Colour> palette;
  std::optional<Field> impasto;
  double light = 135;
  bool height_map = false;

  [[nodiscard]] bool is_lit() const { return impasto && impasto->greatest() > 0; }
  [[nodiscard]] const char* shading_flag() const {
    return height_map ? "--height-map" : palette.empty() ? "--impasto" : "--palette";
  }
  /// If not, the pattern is ink on paper.
  [[nodiscard]] bool is_shaded() const { return height_map || is_lit() || !palette.empty(); }
};

}  // namespace morphogen::inline effect
