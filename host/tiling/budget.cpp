#include "tiling/budget.h"

#include <algorithm>

#include "core/text.h"
#include "core/threads.h"
#include "rule/workspace.h"

namespace morphogen {
namespace {

int64_t peak_bytes(std::span<const Plan> plans, const Backend& backend, Tiling tiling) {
  const Schedule schedule(plans.front(), tiling);
  const int64_t channel = backend.footprint(schedule) +
                          Workspace::measure(schedule, StateForm::bits).tables +
                          static_cast<int64_t>(window_bytes(source_ring_shape(schedule)));
  return std::ssize(plans) * channel;
}

}  // namespace

int64_t process_memory(int threads) {
  return (int64_t{20} << 20) + (int64_t{threads} << 19);
}

int64_t resting_memory(const Run& run) {
  return run.reserved + run.backend->overhead() + process_memory(thread_count());
}

void require_memory(const Run& run, int64_t needed) {
  needed = std::max(needed, run.least_memory);
  if (needed <= run.memory) return;
  throw Error("--memory: " + megabytes(run.memory) + " is too little for this job; use --memory " +
              megabytes(needed) + " or more");
}

Plane source_ring_shape(const Schedule& schedule) {
  if (!schedule.plan.picture) return {};
  const Size source = schedule.plan.picture->source;
  return window_shape<int16_t>(source, 2 * schedule.feed_rows, int64_t{2} * source.width);
}

Tiling finer(Tiling tiling) {
  const int band = tiling.band > kRowAlignment ? round_up(tiling.band / 2, kRowAlignment) : 0;
  return {band, tiling.tile};
}

Tiling choose_tiling(std::span<const Plan> plans, const Run& run, int64_t other_bytes) {
  const int wanted =
      run.tile > 0 ? run.tile
                   : run.backend->preferred_band(plans.front(), static_cast<int>(plans.size()));
  int64_t least = INT64_MAX;
  for (Tiling tiling{round_up(wanted, kRowAlignment), run.tile}; tiling.band > 0;
       tiling = finer(tiling)) {
    least = std::min(least,
                     resting_memory(run) + other_bytes + peak_bytes(plans, *run.backend, tiling));
    if (std::max(least, run.least_memory) <= run.memory) return tiling;
  }
  require_memory(run, least);
  return {};
}

}  // namespace morphogen
