// What a run of the benchmark found, and on what.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "bench/measure.h"
#include "request.h"
#include "saved_bench.h"

namespace morphogen::cli {

struct BenchRow {
  Workload workload;  ///< Without its functions.
  Measurement measured{};
  std::optional<double> speed_up{};  ///< Against a saved run.

  [[nodiscard]] double rate() const {
    return static_cast<double>(workload.pixel_steps) / measured.times.median;
  }
  [[nodiscard]] double bandwidth() const { return rate() * workload.least_bytes; }
  /// "bank, size 512, radius 4".
  [[nodiscard]] std::string label() const;
};

/// Either is absent where that way cannot be taken.
struct SweepPoint {
  double radius = 0;
  std::optional<Samples> direct{};
  std::optional<Samples> fft{};
};

struct BenchRecord {
  BenchRequest request;
  std::string date{};
  std::string backend{};
  std::string saved_backend{};  ///< That of the run that it is compared with, if any.
  CudaInventory cuda{};
  int threads = 0;
  bool lacks_sensors = false;  ///< It is of a card whose sensors could not be read.
  SensorReading card_limits{};
  double copy_bytes_per_second = 0;
  double start_seconds = 0;  ///< Of the back end.
  bool is_finished = false;

  /// A sweep has no rows, and a sustained run one.
  std::vector<BenchRow> rows{};
  std::vector<SweepPoint> sweep{};
  std::vector<Interval> intervals{};

  /// The geometric mean of the rows' rates, in millions of pixel-steps a second.
  [[nodiscard]] std::optional<double> score() const;
  /// The radius from which the FFT is always the faster, if it is at the last.
  [[nodiscard]] std::optional<double> crossing() const;
  /// A line for each thing that a reader of the figures should know.
  [[nodiscard]] std::vector<std::string> warnings() const;
};

/// Is given the share of the work that is done, and the record so far.
using BenchProgress = std::function<void(double, const BenchRecord&)>;

/// `saved` may be null. Throws an Error for wrong pixels, and for an emulated card.
BenchRecord run_benchmark(const BenchRequest& request, const SavedBench* saved,
                          const BenchProgress& progress);

}  // namespace morphogen::cli
