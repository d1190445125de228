#include "bench/sampling.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

namespace morphogen::inline bench {
namespace {

constexpr double kLeastSamplingSeconds = 0.5;
constexpr int kFewestSamples = 3;

Samples summary_of(std::vector<double> times) {
  std::ranges::sort(times);
  const auto count = static_cast<int>(times.size());
  Samples samples{count, (times[(count - 1) / 2] + times[count / 2]) / 2, times.front(),
                  times.back()};
  if (count == 1) return samples;
  const double mean = std::accumulate(times.begin(), times.end(), 0.0) / count;
  double squares = 0;
  for (const double time : times) squares += (time - mean) * (time - mean);
  samples.noise = std::sqrt(squares / (count - 1) / count) / mean;
  return samples;
}

}  // namespace

Samples take_samples(const std::function<double()>& time_one, const SamplePlan& sampling) {
  std::vector<double> times;
  for (double total = 0;;) {
    total += times.emplace_back(time_one());
    const auto taken = std::ssize(times);
    if (sampling.count ? taken >= *sampling.count
                       : (taken >= kFewestSamples && total >= sampling.most_seconds) ||
                             (taken >= kFewestQuietSamples && total >= kLeastSamplingSeconds &&
                              !summary_of(times).is_noisy()))
      return summary_of(times);
  }
}

}  // namespace morphogen::inline bench
