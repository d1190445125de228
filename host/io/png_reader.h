#pragma once

#include <memory>

#include "core/picture.h"
#include "io/input_file.h"

namespace morphogen {

/// Any colour type, depth and interlacing.
std::unique_ptr<RowSource> read_png(InputFile file);

}  // namespace morphogen
