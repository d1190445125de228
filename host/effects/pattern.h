#pragma once

#include "core/picture.h"
#include "effects/marks.h"
#include "effects/pattern_options.h"
#include "tiling/run.h"

namespace morphogen {

/// For the random lattice this also runs the model, and the plan only draws the result.
/// The run is told of the memory that this takes.
Marks plan_pattern(const PatternOptions& options, Run& run);

/// Makes a Turing pattern from two neighbourhoods.
void pattern(RowSink& sink, const PatternOptions& options, const Run& run);

}  // namespace morphogen
