#pragma once

#include "core/os/input_file.h"
#include "io/decoded.h"

namespace morphogen::inline io {

/// A Photoshop file's merged picture. The libraries that read these files each misread some kinds.
Decoded read_photoshop(InputFile file, const Decoding& decoding);

}  // namespace morphogen::inline io
