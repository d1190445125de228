#include "pipeline/budget.h"

#include <algorithm>

#include "core/threads.h"

namespace morphogen {

int64_t process_memory(int threads) {
  constexpr int64_t kProgramBytes = int64_t{20} << 20;
  constexpr int64_t kThreadBytes = int64_t{1} << 19;
  return kProgramBytes + threads * kThreadBytes;
}

int64_t resting_memory(const Run& run) {
  return run.reserved + run.backend->overhead() + process_memory(thread_count());
}

void require_memory(const Run& run, int64_t needed) {
  needed = std::max(needed, run.least_memory);
  if (needed > run.memory) throw BudgetTooSmall(run.memory, needed);
}

}  // namespace morphogen
