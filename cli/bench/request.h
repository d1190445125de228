#pragma once

#include <optional>
#include <string>
#include <vector>

#include "api/parameter.h"
#include "api/settings.h"
#include "bench/sampling.h"

namespace morphogen::cli {

/// What is to be timed. Most members are the flags of the same name.
struct BenchRequest {
  std::vector<std::string> workloads;
  std::vector<int> sizes;
  std::vector<double> radii;
  SamplePlan sampling;
  bool stages = false;
  bool sweep = false;
  std::optional<double> sustain;
  Hardware hardware;
  /// Whether it is the default run, which alone has a score.
  bool is_scored = false;
};

/// The flags that choose the workloads and how often they run.
std::vector<Parameter> workload_parameters();

/// Throws a UsageError for a bad value, or for flags that contradict each other.
BenchRequest read_bench_request(const Arguments& arguments);

}  // namespace morphogen::cli
