#include "record.h"

#include <array>
#include <cmath>
#include <ctime>

#include "core/text.h"
#include "core/threads.h"

namespace morphogen::cli {
namespace {

std::string date_now() {
  const std::time_t now = std::time(nullptr);
  std::array<char, 32> text{};
  std::strftime(text.data(), text.size(), "%Y-%m-%dT%H:%M:%SZ", std::gmtime(&now));
  return text.data();
}

/// Fills a record with measurements.
class BenchRun {
 public:
  BenchRun(BenchRecord& record, const BenchProgress& progress)
      : record_(record),
        request_(record.request),
        progress_(progress),
        host_(make_backend({.kind = BackendKind::cpu,
                            .instruction_set = request_.hardware.backend.instruction_set})) {}

  void time_each(const SavedBench* saved) {
    const auto count = static_cast<double>(request_.workloads.size() * request_.sizes.size() *
                                           request_.radii.size());
    double done = 0;
    for (const std::string& name : request_.workloads) {
      for (const int side : request_.sizes) {
        for (const double radius : request_.radii) {
          progress_(done++ / count, record_);
          const Workload workload = make_workload(name, side, radius);
          if (workload.radius == 0 && radius != request_.radii.front()) continue;
          BenchRow& row = add_row(workload);
          row.measured = measure(workload, context_for(request_.hardware.backend.convolution),
                                 request_.sampling, request_.stages);
          if (saved != nullptr) row.speed_up = saved->speed_up(workload, row.measured);
        }
      }
    }
  }

  void sweep(bool has_fft) {
    for (const double radius : request_.radii) {
      progress_(
          static_cast<double>(record_.sweep.size()) / static_cast<double>(request_.radii.size()),
          record_);
      const Workload workload = only_workload(radius);
      const auto time = [&](Convolution way) {
        return measure(workload, context_for(way), request_.sampling, false).times;
      };
      SweepPoint& point = record_.sweep.emplace_back(SweepPoint{radius});
      if (has_fft) point.fft = time(Convolution::fft);
      try {
        point.direct = time(Convolution::direct);
      } catch (const UsageError&) {
        // If the FFT could take these kernels, they are only too large to be convolved directly.
        if (!has_fft) throw;
      }
    }
  }

  void keep_going(double seconds, const Sensors& sensors) {
    const Workload workload = only_workload(request_.radii.front());
    add_row(workload);
    record_.intervals = sustain(workload, context_for(request_.hardware.backend.convolution),
                                seconds, sensors, [&](double share) { progress_(share, record_); });
  }

 private:
  [[nodiscard]] Workload only_workload(double radius) const {
    return make_workload(request_.workloads.front(), request_.sizes.front(), radius);
  }

  BenchRow& add_row(const Workload& workload) {
    return record_.rows.emplace_back(BenchRow{{workload.name, workload.side, workload.radius,
                                               workload.pixel_steps, workload.least_bytes}});
  }

  /// It lasts until the next call.
  Context context_for(Convolution way) {
    BackendChoice choice = request_.hardware.backend;
    choice.convolution = way;
    backend_ = make_backend(choice);
    return {.backend = backend_.get(), .host_backend = host_.get(), .memory = INT64_MAX / 2};
  }

  BenchRecord& record_;
  const BenchRequest& request_;
  const BenchProgress& progress_;
  std::unique_ptr<Backend> host_;
  std::unique_ptr<Backend> backend_;
};

}  // namespace

std::string BenchRow::label() const {
  return workload.name + ", size " + text_of(workload.side) +
         (workload.radius > 0 ? ", radius " + text_of(workload.radius) : "");
}

std::optional<double> BenchRecord::score() const {
  if (!request.is_scored || !is_finished) return std::nullopt;
  double logarithms = 0;
  for (const BenchRow& row : rows) logarithms += std::log(row.rate() / 1e6);
  return std::exp(logarithms / static_cast<double>(rows.size()));
}

std::optional<double> BenchRecord::crossing() const {
  const auto fft_wins = [](const SweepPoint& point) {
    return point.fft && (!point.direct || point.fft->median < point.direct->median);
  };
  const auto first = std::find_if_not(sweep.rbegin(), sweep.rend(), fft_wins).base();
  if (first == sweep.end()) return std::nullopt;
  if (first == sweep.begin() || !first->direct || !first[-1].fft) return first->radius;
  // Where the two lines meet, on logarithmic axes.
  const auto lead = [](const SweepPoint& point) {
    return std::log(point.direct->median / point.fft->median);
  };
  const SweepPoint& before = first[-1];
  return before.radius *
         std::pow(first->radius / before.radius, lead(before) / (lead(before) - lead(*first)));
}

std::vector<std::string> BenchRecord::warnings() const {
  std::vector<std::string> lines;
  int noisy = 0;
  for (const BenchRow& row : rows) noisy += row.measured.times.is_noisy() ? 1 : 0;
  for (const SweepPoint& point : sweep) {
    for (const auto& way : {point.direct, point.fft}) noisy += way && way->is_noisy() ? 1 : 0;
  }
  if (noisy > 0)
    lines.push_back("the noise stayed above " + text_of(100 * kQuietNoise) + "% in " +
                    text_of(noisy) + (noisy == 1 ? " result" : " results") +
                    "; close other programs, and run it again");
  const auto throttled = std::ranges::find_if(
      intervals, [](const Interval& interval) { return !interval.sensors.throttling.empty(); });
  if (throttled != intervals.end())
    lines.push_back("the card was throttled by " + text_of(throttled->end, 1) + " seconds (" +
                    throttled->sensors.throttling + ")");
  if (lacks_sensors)
    lines.emplace_back("NVML could not be used, so the card's clocks and power are unknown");
  if (!sweep.empty() && !sweep.front().fft)
    lines.emplace_back("only CUDA with cuFFT has an FFT, so this sweep has nothing to cross");
  return lines;
}

BenchRecord run_benchmark(const BenchRequest& request, const SavedBench* saved,
                          const BenchProgress& progress) {
  BenchRecord record{request, date_now()};
  const ThreadLimit limit(request.hardware.threads.value_or(0));
  with_threads(request.hardware.threads.value_or(0), [&] {
    std::unique_ptr<Backend> backend;
    record.start_seconds = seconds_taken([&] { backend = make_backend(request.hardware.backend); });
    const bool is_card = !backend->bus_id().empty();
    if (is_card && cuda_is_emulated()) {
      throw Error(
          "bench: this CUDA is an emulator on the CPU, and its times would mislead; use the real "
          "program, or --backend cpu");
    }
    const Sensors sensors(backend->bus_id());
    record.backend = backend->description();
    if (saved != nullptr) record.saved_backend = saved->backend();
    record.cuda = list_cuda_devices(is_card);
    record.threads = thread_count();
    record.lacks_sensors = is_card && !sensors.works();
    record.card_limits = sensors.limits();
    record.copy_bytes_per_second = backend->copy_bandwidth();
    BenchRun run(record, progress);
    if (request.sustain) return run.keep_going(*request.sustain, sensors);
    if (request.sweep) return run.sweep(record.cuda.has_cufft);
    run.time_each(saved);
  });
  record.is_finished = true;
  return record;
}

}  // namespace morphogen::cli
