// Pictures as a screen shows them.
#pragma once

#include <memory>

#include "image/raster.h"

namespace morphogen::preview {

/// Averages each square of `factor` pixels into one of `result`, which has 8 bits of grey or RGB,
/// and alpha if the picture has. Squares at the right and the bottom may be cut short.
std::unique_ptr<RowSink> reduce_into(Raster& result, int factor);

/// The same for a part of a picture that is already so.
Raster reduced(const Raster& picture, Rect part, int factor);

/// The least factor that leaves at most so many pixels.
int factor_for(Size size, int64_t most_pixels);

}  // namespace morphogen::preview
