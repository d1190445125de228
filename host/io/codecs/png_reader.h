#pragma once

#include "image/scratch_image.h"
#include "io/decoded.h"
#include "io/input_file.h"

namespace morphogen {

/// Any colour type, depth and interlacing.
Decoded read_png(InputFile file, const Spill& spill);

}  // namespace morphogen
