// The project's whole use of oneTBB.
#pragma once

#include <atomic>
#include <functional>
#include <memory>

#include "core/geometry.h"

namespace morphogen::inline core {

/// Runs `work` with this many threads for all that it does in parallel; 0 is one for each core that
/// it may use. It takes no more than the process's limit, which it leaves as it is.
void with_threads(int threads, const std::function<void()>& work);

/// Sets that limit while it lives, unless `threads` is 0. Only a program may; a library must not.
class ThreadLimit {
 public:
  explicit ThreadLimit(int threads);

 private:
  std::shared_ptr<void> control_;
};

int thread_count();

/// While it lives, `flag` cancels this thread's work, and all that it does in parallel.
class CancelledBy {
 public:
  explicit CancelledBy(const std::atomic<bool>* flag);
  ~CancelledBy();
  CancelledBy(const CancelledBy&) = delete;
  CancelledBy& operator=(const CancelledBy&) = delete;

 private:
  const std::atomic<bool>* before_;
};

/// Throws Cancelled if that flag is set. Each piece of parallel work begins with this, and any loop
/// that may take a second should call it too.
void stop_if_cancelled();

/// Calls `work` on pieces of `range`, in parallel. A range of at most `grain` is not divided.
void parallel_ranges(Range range, int grain, const std::function<void(Range)>& work);

/// Calls `work` for each number below `count`, in parallel. Where it can, it gives a number to the
/// same thread as last time, whose cache then still holds that number's data.
void parallel_places(int count, const std::function<void(int)>& work);

struct Divisibility {
  double shared = 0;  ///< Seconds of work that more threads would have shared.
  double beside = 0;  ///< And of other work, that one more would have done beside the rest.
};
/// For a job on one thread. It counts from its first call.
Divisibility divisibility_so_far();

/// Work that runs beside its owner's, on the same threads. The destructor waits for it.
class Background {
 public:
  Background();
  ~Background();
  Background(const Background&) = delete;
  Background& operator=(const Background&) = delete;

  /// Waits for the work before, then starts this.
  void start(std::function<void()> work);
  /// Throws what the work threw.
  void wait();

 private:
  struct Group;
  std::unique_ptr<Group> group_;
};

}  // namespace morphogen::inline core
