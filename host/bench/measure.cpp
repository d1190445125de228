#include "bench/measure.h"

#include <cstring>

#include "backends/reference/reference.h"
#include "core/text.h"
#include "models/growth/frontier/birth.h"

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

Rendering render_with(Effect& effect, const Workload& workload, const Context& context) {
  ChecksumSink sink;
  const double seconds = seconds_taken([&] { workload.render(effect, sink, context); });
  if (workload.read_back) workload.read_back(sink);
  return {sink.text(), seconds};
}

std::string checksum_on(Backend& backend, const Workload& workload, Context context) {
  context.backend = &backend;
  return render_with(*workload.make_effect(), workload, context).checksum;
}

void require_same_pixels(const Workload& workload, const std::string& got,
                         const std::string& wanted) {
  if (got != wanted)
    throw Error("bench: '" + workload.name +
                "' gave wrong pixels, so it is not timed; run 'morphogen selftest'");
}

/// A workload that has been checked, and rendered once.
class WarmWorkload {
 public:
  WarmWorkload(const Workload& workload, const Context& context) : workload_(workload) {
    constexpr int kSmallSide = 48;
    const Workload small = make_workload(workload.name, std::min(workload.side, kSmallSide),
                                         workload.radius, context.scratch);
    require_same_pixels(small, checksum_on(*context.backend, small, context),
                        checksum_on(*make_reference_backend(), small, context));
    effect_ = workload.make_effect();
    first_ = render_with(*effect_, workload, context);
    if (!context.backend->capabilities().is_cpu)
      require_same_pixels(workload, first_.checksum,
                          checksum_on(*context.host_backend, workload, context));
  }

  [[nodiscard]] const Rendering& first() const { return first_; }

  /// Returns the seconds that it took.
  double render(const Context& context) {
    const Rendering rendering = render_with(*effect_, workload_, context);
    require_same_pixels(workload_, rendering.checksum, first_.checksum);
    return rendering.seconds;
  }

 private:
  const Workload& workload_;
  std::unique_ptr<Effect> effect_;
  Rendering first_;
};

}  // namespace

Measurement measure(const Workload& workload, const Context& context, const SamplePlan& sampling,
                    bool times_stages) {
  WarmWorkload warm(workload, context);
  Measurement result{warm.first().checksum,
                     take_samples([&] { return warm.render(context); }, sampling)};
  result.setup_seconds = std::max(warm.first().seconds - result.times.median, 0.0);
  // The stages are timed in a run of their own, whose total does not count: events slow it.
  Context staged = context;
  staged.probes.stage_times = &result.stages;
  if (times_stages) warm.render(staged);
  return result;
}

std::vector<Interval> sustain(const Workload& workload, const Context& context, double seconds,
                              const Sensors& sensors, const std::function<void(double)>& progress) {
  using Clock = std::chrono::steady_clock;
  constexpr int kIntervals = 20;
  WarmWorkload warm(workload, context);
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
    for (; renders == 0 || elapsed() < due; ++renders) rendering += warm.render(watched);
    intervals.push_back({elapsed(), renders * static_cast<double>(workload.pixel_steps) / rendering,
                         reading ? *reading : sensors.now()});
  }
  return intervals;
}

}  // namespace morphogen::inline bench
