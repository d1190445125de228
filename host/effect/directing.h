#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "filters/field.h"
#include "image/picture.h"

namespace morphogen::inline effect {

struct Levels {
  double black = 0;
  double white = 1;
  double gamma = 1;  ///< Only automatic levels have one.
  bool is_automatic = false;
};

enum class Outside : uint8_t { paper, source };

/// How a halftone or a painting takes its input. Each member is the flag of the same name;
/// docs/directing.md explains them.
struct Directing {
  std::optional<Levels> levels;
  Field gamma = Field::constant(1);
  double contrast = 1;
  double local_contrast = 0;
  double saturation = 1;
  bool invert = false;
  std::optional<Field> mask;
  Outside outside = Outside::paper;
  std::shared_ptr<const ToneMap> guide_picture;

  /// Turns RGB into the CMYK that the effect wants. Empty for any other effect.
  std::function<std::unique_ptr<RowSource>(std::unique_ptr<RowSource>)> separate;

  [[nodiscard]] bool changes_tones() const {
    return levels || gamma.least() != 1 || gamma.greatest() != 1 || contrast != 1 ||
           local_contrast != 0 || saturation != 1 || invert;
  }
  [[nodiscard]] bool shows_source() const { return mask && outside == Outside::source; }
};

}  // namespace morphogen::inline effect
