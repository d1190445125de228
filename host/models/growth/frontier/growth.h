#pragma once

#include <cstdint>
#include <functional>

#include "models/growth/frontier/growth_plan.h"

namespace morphogen::inline models {

/// Grows with one queue over whole planes: the reference that the frontier is tested against.
/// Returns the number of births.
int64_t grow_plainly(const GrowthPlan& plan, const TileSink& sink);
int64_t plain_growth_bytes(Size size, int64_t starts);

/// Grows on all threads, keeping only the tiles that the frontier is crossing. If those would come
/// to more than `memory` it grows a window at a time, and if even those do it throws an Error.
void grow_frontier(const GrowthPlan& plan, const TileSink& sink, int64_t memory,
                   const std::function<void(double)>& progress);

/// What the frontier is expected to need at its longest. Uneven speeds can make it need more.
int64_t frontier_bytes(Size size, int64_t starts, bool guided);
/// The same for the smallest windows that are worth growing, if that is less.
int64_t least_frontier_bytes(Size size, int64_t starts, bool guided);

}  // namespace morphogen::inline models
