#pragma once

#include "core/os/input_file.h"
#include "io/decoded.h"

namespace morphogen::inline io {

/// Still or moving.
Decoded read_gif(InputFile file);

}  // namespace morphogen::inline io
