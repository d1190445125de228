#pragma once

#include "core/picture.h"
#include "effects/halftone_options.h"
#include "effects/marks.h"
#include "tiling/run.h"

namespace morphogen {

/// Throws a UsageError for any option that is senseless whatever the picture.
void validate(const HalftoneOptions& options);

/// `calibrator` runs a small measurement.
Marks plan_halftone(const HalftoneOptions& options, const PictureFormat& source,
                    Backend& calibrator, const std::optional<CarryPlan>& carry = {});

/// Redraws a picture as reaction-diffusion marks.
void halftone(RowSource& source, RowSink& sink, const HalftoneOptions& options, const Run& run);

}  // namespace morphogen
