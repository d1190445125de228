#pragma once

#include <functional>
#include <optional>

namespace morphogen::inline bench {

/// A measurement is quiet once its noise is no more than this.
inline constexpr double kQuietNoise = 0.01;
inline constexpr int kFewestQuietSamples = 10;

/// Times, in seconds.
struct Samples {
  int count = 0;
  double median = 0;
  double least = 0;
  double greatest = 0;
  /// The standard error of their mean, over that mean. It is 0 for one sample.
  double noise = 0;

  [[nodiscard]] bool is_noisy() const { return noise > kQuietNoise; }
};

struct SamplePlan {
  std::optional<int> count{};
  double most_seconds = 2.5;
};

/// Calls `time_one` `count` times. Without a count it goes on until the samples are quiet, and have
/// taken half a second; or until they have taken `most_seconds`, and there are three.
Samples take_samples(const std::function<double()>& time_one, const SamplePlan& sampling);

}  // namespace morphogen::inline bench
