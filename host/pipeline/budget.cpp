#include "pipeline/budget.h"

#include <algorithm>

#include "core/threads.h"

namespace morphogen::inline pipeline {

int64_t process_memory(int threads) {
  constexpr int64_t kProgramBytes = int64_t{20} << 20;
  constexpr int64_t kThreadBytes = int64_t{1} << 19;
  return kProgramBytes + threads * kThreadBytes;
}

int64_t resting_memory(const Context& context) {
  return context.reserved + context.backend->overhead() + process_memory(thread_count());
}

void require_memory(const Context& context, int64_t needed) {
  needed = std::max(needed, context.least_memory);
  if (needed > context.memory) throw BudgetTooSmall(context.memory, needed);
}

Context with_allowance(Context context, int64_t bytes) {
  context.least_memory = 0;
  context.memory = resting_memory(context) + bytes;
  return context;
}

}  // namespace morphogen::inline pipeline
