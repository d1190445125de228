#pragma once

#include <functional>

#include "core/picture.h"
#include "effects/layout.h"
#include "tiling/run.h"

namespace morphogen {

/// Runs an effect on the source's colours alone, and gives its result the source's transparency,
/// fitted to the same layout.
void with_kept_alpha(RowSource& source, RowSink& sink, const LayoutRequest& request, const Run& run,
                     const std::function<void(RowSource&, RowSink&)>& effect);

}  // namespace morphogen
