#pragma once

#include "core/picture.h"
#include "effects/growth_options.h"
#include "tiling/run.h"

namespace morphogen {

/// Grows a picture from living pixels.
void grow(RowSink& sink, const GrowthOptions& options, const Run& run);

}  // namespace morphogen
