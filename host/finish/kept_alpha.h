#pragma once

#include "effect/effect.h"

namespace morphogen::inline finish {

/// Plans an effect on the source's colours alone, and gives its result the source's transparency,
/// fitted to the same layout.
void plan_with_kept_alpha(RenderPlan& plan, Effect& effect, RowSource& source, RowSink& sink,
                          const RenderTask& task);

}  // namespace morphogen::inline finish
