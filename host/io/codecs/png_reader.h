#pragma once

#include "core/os/input_file.h"
#include "image/scratch/scratch_image.h"
#include "io/decoded.h"

namespace morphogen::inline io {

/// Any colour type, depth and interlacing.
Decoded read_png(InputFile file, const Spill& spill);

}  // namespace morphogen::inline io
