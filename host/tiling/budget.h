#pragma once

#include <cstdint>
#include <span>

#include "rule/schedule.h"
#include "tiling/run.h"

namespace morphogen {

/// What the process takes before it holds any picture: code, libraries, stacks, small buffers.
int64_t process_memory(int threads);
/// The same, with what the back end takes and what the caller holds.
int64_t resting_memory(const Run& run);

/// Throws an Error that names the least budget that would do, if `needed` exceeds the run's.
void require_memory(const Run& run, int64_t needed);

/// The shape of the ring in which a channel's source rows wait: one piece being fed, one being
/// read.
Plane source_ring_shape(const Schedule& schedule);

/// The tallest band, up to that which was asked for or which the back end prefers, that keeps the
/// process within the budget. `plans` differ only in their noise; the source and the sink take
/// `other_bytes`.
Tiling choose_tiling(std::span<const Plan> plans, const Run& run, int64_t other_bytes);

/// The next tiling to try when this one takes too much memory. Its band is 0 if there is none.
Tiling finer(Tiling tiling);

}  // namespace morphogen
