#pragma once

#include "io/decoded.h"
#include "io/input_file.h"

namespace morphogen {

/// Still or moving.
Decoded read_gif(InputFile file);

}  // namespace morphogen
