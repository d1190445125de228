// The halftone of `--rule pen`.
#pragma once

#include "effect/effect.h"

namespace morphogen::inline models {

/// It is not yet directed. `traits` are a halftone's.
std::unique_ptr<Effect> pen_effect(const HalftoneOptions& options, Effect::Traits traits);

}  // namespace morphogen::inline models
