#pragma once

#include <optional>
#include <string_view>

#include "io/cicp.h"

namespace morphogen::inline io {

struct HevcColour {
  Cicp colour;
  int matrix = 0;  ///< As ITU-T H.273 numbers them.
  bool full_range = false;
};

/// What the first HEVC stream in the start of a HEIC says of its own colours, if anything. libheif
/// does not tell.
std::optional<HevcColour> hevc_colour(std::string_view file_start);

}  // namespace morphogen::inline io
