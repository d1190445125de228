#pragma once

#include "io/decoded.h"
#include "io/input_file.h"

namespace morphogen {

/// The first page of a TIFF or BigTIFF, in strips or tiles, interleaved or planar.
Decoded read_tiff(InputFile file);

}  // namespace morphogen
