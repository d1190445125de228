// Where the process's processor time goes, for --timings.
#pragma once

#include <array>
#include <cstdint>

namespace morphogen::inline core {

enum class Activity : uint8_t { host, decoding, stages, encoding };

/// While it lives, this thread's time counts towards the activity, and so does that of all the work
/// which it starts on other threads.
class Doing {
 public:
  explicit Doing(Activity activity);
  ~Doing();
  Doing(const Doing&) = delete;
  Doing& operator=(const Doing&) = delete;

  static Activity now();

 private:
  Activity before_;
};

/// In processor seconds.
struct Timings {
  double decoding = 0;
  double host = 0;  ///< All the rest of this process's.
  double stages = 0;
  double encoding = 0;
  double children = 0;  ///< Of the programs that it has waited for.
};

/// Nothing is counted until this has been called. It gives what has been counted since the first
/// call.
Timings timings_so_far();

}  // namespace morphogen::inline core
