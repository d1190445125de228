#include "core/os/timings.h"

#include <sys/resource.h>
#include <atomic>
#include <ctime>
#include <utility>

namespace morphogen::inline core {
namespace {

std::atomic<bool> is_timing = false;
std::array<std::atomic<int64_t>, 4> nanoseconds_of{};
thread_local Activity current_activity = Activity::host;
thread_local int64_t activity_began = 0;

int64_t nanoseconds_on(clockid_t clock) {
  timespec time{};
  clock_gettime(clock, &time);
  return time.tv_sec * int64_t{1'000'000'000} + time.tv_nsec;
}

/// Returns the activity that ends.
Activity change_to(Activity next) {
  if (is_timing && next != current_activity) {
    const int64_t now = nanoseconds_on(CLOCK_THREAD_CPUTIME_ID);
    nanoseconds_of.at(static_cast<size_t>(current_activity)) +=
        now - std::exchange(activity_began, now);
  }
  return std::exchange(current_activity, next);
}

double seconds_of_children() {
  rusage used{};
  getrusage(RUSAGE_CHILDREN, &used);
  return static_cast<double>(used.ru_utime.tv_sec + used.ru_stime.tv_sec) +
         1e-6 * static_cast<double>(used.ru_utime.tv_usec + used.ru_stime.tv_usec);
}

}  // namespace

Doing::Doing(Activity activity) : before_(change_to(activity)) {}

Doing::~Doing() {
  change_to(before_);
}

Activity Doing::now() {
  return current_activity;
}

Timings timings_so_far() {
  static const int64_t first = nanoseconds_on(CLOCK_PROCESS_CPUTIME_ID);
  static const double earlier_children = seconds_of_children();
  is_timing = true;
  const auto seconds = [](Activity activity) {
    return 1e-9 * static_cast<double>(nanoseconds_of.at(static_cast<size_t>(activity)));
  };
  Timings timings{.decoding = seconds(Activity::decoding),
                  .stages = seconds(Activity::stages),
                  .encoding = seconds(Activity::encoding),
                  .children = seconds_of_children() - earlier_children};
  timings.host = 1e-9 * static_cast<double>(nanoseconds_on(CLOCK_PROCESS_CPUTIME_ID) - first) -
                 timings.decoding - timings.stages - timings.encoding;
  return timings;
}

}  // namespace morphogen::inline core
