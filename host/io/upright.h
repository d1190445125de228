#pragma once

#include <memory>

#include "image/picture.h"
#include "image/scratch/scratch_image.h"

namespace morphogen::inline io {

/// Turns and mirrors a picture as its EXIF orientation says.
std::unique_ptr<RowSource> upright(std::unique_ptr<RowSource> source, int orientation,
                                   const Spill& spill);

}  // namespace morphogen::inline io
