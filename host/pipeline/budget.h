#pragma once

#include <cstdint>

#include "pipeline/run.h"

namespace morphogen {

/// What the process takes before it holds any picture: code, libraries, stacks, small buffers.
int64_t process_memory(int threads);
/// The same, with what the back end takes and what the caller holds.
int64_t resting_memory(const Run& run);

/// Throws an Error that names the least budget that would do, if `needed` exceeds the run's.
void require_memory(const Run& run, int64_t needed);

}  // namespace morphogen
