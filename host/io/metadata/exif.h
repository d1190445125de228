#pragma once

#include <cstdint>
#include <span>

#include "image/picture.h"

namespace morphogen::inline io {

/// In dots per inch; 0 where unknown.
struct Resolution {
  double across = 0;
  double down = 0;
};

struct Exif {
  int orientation = 1;
  Resolution resolution{};
  bool adobe_rgb = false;  ///< As a camera says it, with no profile.
  Credit credit{};
};

/// For a format that says in its own way how its picture is turned and coloured.
inline Exif only_describing(const Exif& exif) {
  return {.resolution = exif.resolution, .credit = exif.credit};
}

/// Reads an EXIF block, with or without its "Exif" prefix. What is damaged
/// or missing keeps its default: the picture is still good.
Exif parse_exif(std::span<const uint8_t> bytes);

}  // namespace morphogen::inline io
