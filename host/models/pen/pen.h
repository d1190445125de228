// The halftone of `--rule pen`.
#pragma once

#include "effect/effect.h"
#include "models/assembly.h"

namespace morphogen::inline models {

/// The director and `traits` are a halftone's.
std::unique_ptr<Effect> pen_effect(Director director, const HalftoneOptions& options,
                                   Effect::Traits traits);

}  // namespace morphogen::inline models
