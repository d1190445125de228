#pragma once

#include <cstdint>
#include <span>

namespace morphogen {

struct Exif {
  int orientation = 1;
  double dpi = 0;
  double dpi_down = 0;
};

/// Reads the first directory of an EXIF block, with or without its "Exif" prefix. What is damaged
/// or missing keeps its default: the picture is still good.
Exif parse_exif(std::span<const uint8_t> bytes);

}  // namespace morphogen
