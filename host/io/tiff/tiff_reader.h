#pragma once

#include "core/os/input_file.h"
#include "io/decoded.h"

namespace morphogen::inline io {

/// The first page of a TIFF or BigTIFF, in strips or tiles, interleaved or planar.
/// Pages count from 0. Thumbnails and masks are not pages.
Decoded read_tiff(InputFile file, const Decoding& decoding);

}  // namespace morphogen::inline io
