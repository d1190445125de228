#pragma once

#include "core/picture.h"
#include "effects/halftone_options.h"
#include "effects/marks.h"
#include "tiling/run.h"

namespace morphogen {

/// Throws a UsageError for options that contradict each other.
void validate(const HalftoneOptions& options);

/// It runs a small measurement on the host, unless the run has kept one.
Marks plan_halftone(const HalftoneOptions& options, const PictureFormat& source, const Run& run,
                    const std::optional<CarryPlan>& carry = {});

/// Redraws a picture as reaction-diffusion marks.
void halftone(RowSource& source, RowSink& sink, const HalftoneOptions& options, const Run& run);

}  // namespace morphogen
