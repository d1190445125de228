#pragma once

#include <functional>

#include "image/layout.h"
#include "image/picture.h"
#include "image/scratch/scratch_image.h"

namespace morphogen::inline finish {

/// Runs an effect on the source's colours alone, and gives its result the source's transparency,
/// fitted to the same layout.
void with_kept_alpha(RowSource& source, RowSink& sink, const LayoutRequest& request,
                     const std::string& scratch,
                     const std::function<void(RowSource&, RowSink&)>& effect);

}  // namespace morphogen::inline finish
