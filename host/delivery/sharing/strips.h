#pragma once

#include <memory>

#include "effect/effect.h"

namespace morphogen::inline delivery {

/// An effect that renders a still as `effect` does, which must outlive it. Where there are teams to
/// share it, they each take strips of its rows, as regions.
std::unique_ptr<Effect> in_strips(Effect& effect);

}  // namespace morphogen::inline delivery
