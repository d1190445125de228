#pragma once

#include <cstdint>

#include "pipeline/context.h"

namespace morphogen::inline pipeline {

/// What the process takes before it holds any picture: code, libraries, stacks, small buffers.
int64_t process_memory(int threads);
/// The same, with what the back end takes and what the caller holds.
int64_t resting_memory(const Context& context);

/// Throws an Error that names the least budget that would do, if `needed` exceeds the context's.
void require_memory(const Context& context, int64_t needed);

/// For work whose memory the caller has set aside: it may take so many bytes, and no more.
Context with_allowance(Context context, int64_t bytes);

}  // namespace morphogen::inline pipeline
