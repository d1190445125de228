// A picture as a printer takes it: the *trim*, which is what stays after cutting; the *bleed*,
// which goes on beyond that; and outside those, the printer's marks.
#pragma once

#include <vector>

#include "core/geometry.h"

namespace morphogen::inline image {

/// In pixels, from the sheet's top left corner.
struct Spot {
  double x = 0;
  double y = 0;

  bool operator==(const Spot&) const = default;
};

/// Closed polygons.
using Contours = std::vector<std::vector<Spot>>;

/// A straight line with round ends.
struct RuledLine {
  static constexpr int kAllInks = -1;

  Spot from;
  Spot to;
  int ink = kAllInks;
};

/// Lengths are in pixels.
struct Sheet {
  Size trim;
  double bleed = 0;
  double border = 0;  ///< From the sheet's edge to the trim.
  /// The corners of what the picture's samples cover. They reach a little beyond a bleed that is no
  /// whole number of them.
  Spot first{};
  Spot last{};
  std::vector<RuledLine> marks{};
  double line_width = 1;

  /// One that is all trim.
  static Sheet of(Size trim) { return {trim, 0, 0, {}, {1.0 * trim.width, 1.0 * trim.height}}; }

  [[nodiscard]] double width() const { return trim.width + 2 * border; }
  [[nodiscard]] double height() const { return trim.height + 2 * border; }
};

}  // namespace morphogen::inline image
