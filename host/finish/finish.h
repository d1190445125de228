#pragma once

#include "effect/effect.h"

namespace morphogen::inline finish {

/// The model, followed by what it leaves undone of the palette, the light, the mask and the paper.
/// Throws a UsageError for options that its result could not meet.
std::unique_ptr<Effect> finished(std::unique_ptr<Effect> model, const CommonOptions& options);

}  // namespace morphogen::inline finish
