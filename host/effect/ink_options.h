#pragma once

#include <optional>

#include "image/inker.h"
#include "image/layout.h"

namespace morphogen::inline effect {

/// What becomes of a halftone's or a pattern's marks. Each member is the flag of the same name;
/// docs/press.md explains them.
struct InkOptions {
  Inks inks;
  std::optional<Length> min_mark;
  bool centerlines = false;
  std::optional<Length> pen;
  Length choke{0.2 / 25.4, true};

  /// Whether outlines may have fewer samples than pixels. A choke is counted in pixels.
  [[nodiscard]] bool traces_coarsely() const { return !centerlines && !inks.underbase; }

  /// In pixels, for marks of about this width.
  [[nodiscard]] double pen_width(double mark, double dpi) const {
    return pen ? pen->pixels(dpi) : mark;
  }
};

/// Centre lines are found among samples, of which a mark's width has this many.
inline constexpr double kSamplesInStrokedMark = 4;

}  // namespace morphogen::inline effect
