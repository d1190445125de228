#pragma once

#include "io/decoded.h"
#include "io/input_file.h"

namespace morphogen {

/// The first page of a TIFF or BigTIFF, in strips or tiles, interleaved or planar.
/// Pages count from 0. Thumbnails and masks are not pages.
Decoded read_tiff(InputFile file, int page);

}  // namespace morphogen
