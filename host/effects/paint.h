#pragma once

#include "core/picture.h"
#include "effects/growth_options.h"
#include "tiling/run.h"

namespace morphogen {

/// Repaints a picture by colour growth.
void paint(RowSource& source, RowSink& sink, const PaintOptions& options, const Run& run);

}  // namespace morphogen
