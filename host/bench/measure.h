#pragma once

#include <cstdint>
#include <string>

#include "bench/workloads.h"
#include "core/stage_times.h"

namespace morphogen::inline bench {

struct Measurement {
  /// Of the pixels. It is the same on every machine and back end.
  std::string checksum;
  double median = 0;
  double least = 0;
  double greatest = 0;
  StageTimes stages{};
};

/// First checks the result: a small copy of the workload against the reference, and the workload
/// itself against the host's back end, which also warms up. Then times whole renders by the host's
/// clock, and one more stage by stage. Throws an Error if any render differs.
Measurement measure(const Workload& workload, const Context& context, int repeats);

}  // namespace morphogen::inline bench
