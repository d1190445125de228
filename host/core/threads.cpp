#include "core/threads.h"

#include <oneapi/tbb/blocked_range.h>
#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/task_arena.h>
#include <oneapi/tbb/task_group.h>

#include <chrono>
#include <optional>
#include <utility>

#include "core/os/allowance.h"
#include "core/os/timings.h"
#include "core/stage_times.h"
#include "morphogen/error.h"

namespace morphogen::inline core {

namespace {

thread_local bool counts_divisible = false;
thread_local double divisible_so_far = 0;
thread_local double beside_so_far = 0;

/// Adds its life to `divisible_so_far`, in place of what any within it add.
class Divisible {
 public:
  Divisible() = default;
  ~Divisible() {
    divisible_so_far = before_ + std::chrono::duration<double>(Clock::now() - start_).count();
  }
  Divisible(const Divisible&) = delete;
  Divisible& operator=(const Divisible&) = delete;

 private:
  using Clock = std::chrono::steady_clock;

  double before_ = divisible_so_far;
  Clock::time_point start_ = Clock::now();
};

thread_local const std::atomic<bool>* cancelling_flag = nullptr;

/// For another thread to call, under this thread's flag and as its activity.
template <class Work>
auto cancellable(Work work) {
  return [flag = cancelling_flag, activity = Doing::now(),
          work = std::move(work)](const auto&... arguments) {
    const CancelledBy scope(flag);
    const Doing doing(activity);
    stop_if_cancelled();
    work(arguments...);
  };
}

}  // namespace

CancelledBy::CancelledBy(const std::atomic<bool>* flag)
    : before_(std::exchange(cancelling_flag, flag)) {}

CancelledBy::~CancelledBy() {
  cancelling_flag = before_;
}

void stop_if_cancelled() {
  if (cancelling_flag != nullptr && cancelling_flag->load(std::memory_order_relaxed))
    throw Cancelled();
}

Divisibility divisibility_so_far() {
  counts_divisible = true;
  return {divisible_so_far, beside_so_far};
}

void with_threads(int threads, const std::function<void()>& work) {
  if (threads == 0 && allowance().cores < thread_count()) threads = allowance().cores;
  if (threads == 0) {
    work();
    return;
  }
  const size_t most =
      tbb::global_control::active_value(tbb::global_control::max_allowed_parallelism);
  tbb::task_arena(static_cast<int>(std::min<size_t>(threads, most)))
      .execute(cancellable(std::cref(work)));
}

ThreadLimit::ThreadLimit(int threads) {
  if (threads > 0)
    control_ = std::make_shared<tbb::global_control>(tbb::global_control::max_allowed_parallelism,
                                                     threads);
}

int thread_count() {
  return tbb::this_task_arena::max_concurrency();
}

void parallel_ranges(Range range, int grain, const std::function<void(Range)>& work) {
  if (range.size() <= grain) {
    if (!range.empty()) work(range);
    return;
  }
  std::optional<Divisible> timed;
  if (counts_divisible) timed.emplace();
  // Isolated, so that a caller waiting for the last piece does not pick up long background work.
  tbb::this_task_arena::isolate([&] {
    tbb::parallel_for(tbb::blocked_range<int>(range.begin, range.end, grain),
                      cancellable([&](const tbb::blocked_range<int>& part) {
                        work({part.begin(), part.end()});
                      }));
  });
}

void parallel_places(int count, const std::function<void(int)>& work) {
  std::optional<Divisible> timed;
  if (counts_divisible) timed.emplace();
  tbb::parallel_for(0, count, cancellable(std::cref(work)), tbb::static_partitioner());
}

struct Background::Group {
  // Otherwise it would belong to whichever task first started it, and be cancelled with that task:
  // its work would then be dropped in silence.
  tbb::task_group_context context{tbb::task_group_context::isolated};
  tbb::task_group tasks{context};
};

Background::Background() : group_(std::make_unique<Group>()) {}

Background::~Background() {
  try {
    group_->tasks.wait();
  } catch (...) {
    // Only an owner that is already failing leaves work unwaited for, and its error comes first.
  }
}

void Background::start(std::function<void()> work) {
  wait();
  group_->tasks.run([activity = Doing::now(), work = std::move(work)] {
    const Doing doing(activity);
    // A picture that is already rendered is still written.
    const CancelledBy nothing(nullptr);
    // This takes the place of what any background work within it adds.
    const double before = beside_so_far + divisible_so_far;
    const double seconds = seconds_taken(work);
    beside_so_far = before + seconds - divisible_so_far;
  });
}

void Background::wait() {
  if (group_->tasks.wait() != tbb::complete)
    throw Error("background work was dropped; please report it");
}

}  // namespace morphogen::inline core
