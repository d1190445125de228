#pragma once

#include <optional>
#include <string>
#include <vector>

#include "bench/sampling.h"
#include "bench/sensors.h"
#include "bench/workloads.h"
#include "core/stage_times.h"

namespace morphogen::inline bench {

struct Measurement {
  /// Of the pixels. It is the same on every machine and back end.
  std::string checksum;
  Samples times{};  ///< Of warm renders.
  StageTimes stages{};
  /// What the first render took beyond the median: planning, calibrating, and taking memory.
  double setup_seconds = 0;
};

/// First checks a small copy of the workload against the reference. Then times whole renders by the
/// host's clock: a first one, warm ones as `take_samples` does, and if asked one more stage by
/// stage. Throws an Error if any differs from that of the host's back end.
Measurement measure(const Workload& workload, const Context& context, const SamplePlan& sampling,
                    bool times_stages);

/// A stretch of a sustained run.
struct Interval {
  double end = 0;  ///< In seconds from the start.
  double pixel_steps_per_second = 0;
  SensorReading sensors{};  ///< From half way through.
};

/// Checks the workload likewise, and then renders it again and again for at least so long.
std::vector<Interval> sustain(const Workload& workload, const Context& context, double seconds,
                              const Sensors& sensors, const std::function<void(double)>& progress);

}  // namespace morphogen::inline bench
