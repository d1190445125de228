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

std::string checksum_of(const Workload& workload, Context context, Backend& backend) {
  ChecksumSink sink;
  context.backend = &backend;
  workload.render(sink, context);
  return sink.text();
}

}  // namespace

Measurement measure(const Workload& workload, const Context& context, int repeats) {
  constexpr int kSmallSide = 48;
  const auto require_same = [&](const std::string& got, const std::string& wanted) {
    if (got != wanted)
      throw Error("bench: '" + workload.name +
                  "' gave wrong pixels, so it is not timed; run 'morphogen selftest'");
  };
  const Workload small =
      make_workload(workload.name, std::min(workload.side, kSmallSide), workload.radius);
  require_same(checksum_of(small, context, *context.backend),
               checksum_of(small, context, *make_reference_backend()));
  Measurement result{checksum_of(workload, context, *context.host_backend)};

  // The stages are timed in a run of their own, whose total does not count: events slow it.
  Context staged = context;
  if (!context.backend->capabilities().is_cpu)
    require_same(checksum_of(workload, context, *context.backend), result.checksum);
  staged.stage_times = &result.stages;
  require_same(checksum_of(workload, staged, *context.backend), result.checksum);

  std::vector<double> times(repeats);
  for (double& time : times)
    time = seconds_taken(
        [&] { require_same(checksum_of(workload, context, *context.backend), result.checksum); });
  std::sort(times.begin(), times.end());
  result.median = (times[(repeats - 1) / 2] + times[repeats / 2]) / 2;
  result.least = times.front();
  result.greatest = times.back();
  return result;
}

}  // namespace morphogen::inline bench
