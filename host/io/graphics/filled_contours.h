#pragma once

#include "io/graphics/graphic.h"

namespace morphogen::inline io {

/// Grey and alpha: black wherever the contours wind round a pixel, by the share of it that they do.
std::unique_ptr<RowSource> filled_contours(const Contours& contours, const Placing& placing);

}  // namespace morphogen::inline io
