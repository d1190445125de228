#include "bench/measure.h"

#include <cstring>

#include "backends/reference/reference.h"
#include "core/text.h"
#include "growth/birth.h"

namespace morphogen::inline bench {
namespace {

/// Cheap enough not to show in the times.
class ChecksumSink final : public RowSink {
 public:
  void begin(const PictureFormat& format) override { row_bytes_ = format.row_bytes(); }
  void write(const uint8_t* row) override {
    uint64_t sum = 0;
    uint64_t weighted = 0;
    const auto add = [&](size_t at, size_t bytes) {
      uint32_t word = 0;
      std::memcpy(&word, row + at, bytes);
      weighted += sum += word;
    };
    size_t at = 0;
    for (; at + 4 <= row_bytes_; at += 4) add(at, 4);
    add(at, row_bytes_ - at);
    hash_ = splitmix64(splitmix64(hash_ + sum) + weighted + 1);
  }
  void finish() override {}

  [[nodiscard]] std::string text() const {
    const auto byte = [this](int index) { return static_cast<uint8_t>(hash_ >> (8 * index)); };
    return hex_of({byte(3), byte(2), byte(1), byte(0)});
  }

 private:
  size_t row_bytes_ = 0;
  uint64_t hash_ = 0;
};

struct Rendering {
  std::string checksum;
  double seconds = 0;
};

Rendering render_on(Backend& backend, const Workload& workload, Context context) {
  ChecksumSink sink;
  context.backend = &backend;
  const double seconds = seconds_taken([&] { workload.render(sink, context); });
  if (workload.read_back) workload.read_back(sink);
  return {sink.text(), seconds};
}

/// Returns the seconds that it took.
double checked_render(const Workload& workload, const Context& context, const std::string& wanted) {
  const Rendering rendering = render_on(*context.backend, workload, context);
  if (rendering.checksum != wanted)
    throw Error("bench: '" + workload.name +
                "' gave wrong pixels, so it is not timed; run 'morphogen selftest'");
  return rendering.seconds;
}

/// Returns the right checksum.
std::string check_and_warm_up(const Workload& workload, const Context& context) {
  constexpr int kSmallSide = 48;
  const Workload small = make_workload(workload.name, std::min(workload.side, kSmallSide),
                                       workload.radius, context.scratch);
  checked_render(small, context, render_on(*make_reference_backend(), small, context).checksum);
  std::string checksum = render_on(*context.host_backend, workload, context).checksum;
  if (!context.backend->capabilities().is_cpu) checked_render(workload, context, checksum);
  return checksum;
}

}  // namespace

Measurement measure(const Workload& workload, const Context& context, std::optional<int> repeats,
                    bool times_stages) {
  Measurement result{check_and_warm_up(workload, context)};
  result.times =
      take_samples([&] { return checked_render(workload, context, result.checksum); }, repeats);
  // The stages are timed in a run of their own, whose total does not count: events slow it.
  Context staged = context;
  staged.stage_times = &result.stages;
  if (times_stages) checked_render(workload, staged, result.checksum);
  return result;
}

std::vector<Interval> sustain(const Workload& workload, const Context& context, double seconds,
                              const Sensors& sensors, const std::function<void(double)>& progress) {
  using Clock = std::chrono::steady_clock;
  constexpr int kIntervals = 20;
  const std::string checksum = check_and_warm_up(workload, context);
  const auto elapsed = [start = Clock::now()] {
    return std::chrono::duration<double>(Clock::now() - start).count();
  };
  std::vector<Interval> intervals;
  for (double begun = 0; begun < seconds; begun = intervals.back().end) {
    progress(begun / seconds);
    const double due = std::min(begun + seconds / kIntervals, seconds);
    std::optional<SensorReading> reading;
    // Between two renders, a card may be idle.
    Context watched = context;
    watched.progress = [&](double /*share*/) {
      if (!reading && elapsed() >= (begun + due) / 2) reading = sensors.now();
    };
    double rendering = 0;
    double renders = 0;
    for (; renders == 0 || elapsed() < due; ++renders)
      rendering += checked_render(workload, watched, checksum);
    intervals.push_back({elapsed(), renders * static_cast<double>(workload.pixel_steps) / rendering,
                         reading ? *reading : sensors.now()});
  }
  return intervals;
}

}  // namespace morphogen::inline bench
