#pragma once

#include <functional>
#include <span>
#include <vector>

#include "filters/field.h"
#include "pipeline/context.h"
#include "pipeline/graph.h"

namespace morphogen::inline source {

/// Runs stages over maps of one size. `build` adds them to the maps' planes, and gives planes of
/// one size.
std::vector<ToneMap> maps_from(
    std::span<const ToneMap> maps, const Context& context,
    const std::function<std::vector<Plane>(Graph&, const std::vector<Plane>&)>& build);

}  // namespace morphogen::inline source
