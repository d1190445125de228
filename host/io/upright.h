#pragma once

#include <memory>

#include "core/picture.h"
#include "core/sheet.h"

namespace morphogen {

/// Turns and mirrors a picture as its EXIF orientation says.
std::unique_ptr<RowSource> upright(std::unique_ptr<RowSource> source, int orientation,
                                   const Spill& spill);

}  // namespace morphogen
