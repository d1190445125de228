#pragma once

#include "effect/effect.h"

namespace morphogen::inline finish {

/// Lays the bare paper round the picture that --margin and --fit ask for. The request becomes that
/// of the picture alone, which is to go to the sink that this returns. `source` may be null.
RowSink& with_margins(RenderPlan& plan, LayoutRequest& request, const RowSource* source,
                      Colour paper, RowSink& sink);

}  // namespace morphogen::inline finish
