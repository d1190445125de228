// The models, each with its source before it and its finish after.
#pragma once

#include "effect/effect.h"
#include "models/growth/growth_options.h"
#include "models/halftone/halftone_options.h"
#include "models/living/living_options.h"
#include "models/pattern/pattern_options.h"

namespace morphogen::inline models {

/// These throw a UsageError for options that contradict each other.
std::unique_ptr<Effect> halftone_effect(const HalftoneOptions& options);
/// A labelled step chart, halftoned with these options.
std::unique_ptr<Effect> wedge_effect(HalftoneOptions options);
std::unique_ptr<Effect> pattern_effect(const PatternOptions& options);
std::unique_ptr<Effect> react_effect(const ReactOptions& options);
std::unique_ptr<Effect> multiscale_effect(const MultiscaleOptions& options);
std::unique_ptr<Effect> grow_effect(const GrowthOptions& options);
std::unique_ptr<Effect> paint_effect(const PaintOptions& options);
/// Flat ink where the mask is over a half; or if it `is_soft`, as much ink as there is mask.
std::unique_ptr<Effect> fill_effect(CommonOptions options, bool is_soft = false);

}  // namespace morphogen::inline models
