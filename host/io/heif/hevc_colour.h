#pragma once

#include <optional>
#include <string_view>

#include "io/metadata/cicp.h"

namespace morphogen::inline io {

struct HevcColour {
  Cicp colour;
  // By default, a JPEG's.
  int matrix = 6;  ///< As ITU-T H.273 numbers them.
  bool full_range = true;
};

/// What an HEVC stream says of its own colours, if anything, from the content of its box `hvcC`.
/// libheif does not tell.
std::optional<HevcColour> hevc_colour(std::string_view box);

}  // namespace morphogen::inline io
