#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>

#include "core/notice.h"
#include "core/threads.h"
#include "image/scratch/scratch_image.h"
#include "pipeline/backend.h"

namespace morphogen::inline models {
struct Calibrations;
}

namespace morphogen::inline pipeline {

class MultiGpuBackend;

/// For work that no job has given a budget.
inline constexpr int64_t kDefaultMemory = int64_t{1} << 30;

/// Ways to watch a render. Any may be absent.
struct Probes {
  StageTimes* stage_times = nullptr;
  std::optional<double>* worst_fft_miss = nullptr;  ///< See `Executor`.
  int* most_cpu_teams = nullptr;
  /// Is shown what each stage writes, row by row.
  std::function<void(const char* stage, Rect area, const std::vector<int16_t>& values)> inspect{};
};

/// How to do the work. None of it changes a pixel.
struct Context {
  Backend* backend = nullptr;
  /// For measurements on patches too small to be worth a device.
  Backend* host_backend = nullptr;
  int tile = 0;  ///< In cells; 0 leaves it to the back end.
  int64_t memory = kDefaultMemory;
  /// Told the share of the work that is done.
  std::function<void(double)> progress{};
  Probes probes{};
  int64_t reserved = 0;  ///< The part of `memory` that the caller holds.
  /// What reading the flags' pictures took before the render, and has since been given back.
  int64_t least_memory = 0;
  Calibrations* calibrations = nullptr;  ///< Where measurements of a look are kept, if anywhere.
  std::string scratch{};                 ///< The folder for scratch files.
  MultiGpuBackend* multi_gpu = nullptr;  ///< `backend`, if it is that.
  Notice notice = ignore_notice;
  /// The most memory for any one thing that could as well wait in a scratch file.
  int64_t most_held = INT64_MAX;

  [[nodiscard]] Spill spill(int64_t most_in_memory) const {
    return {std::min(most_in_memory, most_held), scratch};
  }
  /// The same, with its progress as the part of this one's from `from` to `to`. This must outlive
  /// it.
  [[nodiscard]] Context part(double from, double to) const {
    Context context = *this;
    context.progress = [this, from, to](double share) { report(from + share * (to - from)); };
    return context;
  }

  /// The same for one of `count` equal parts.
  [[nodiscard]] Context part_of(size_t index, size_t count) const {
    const double share = 1 / static_cast<double>(count);
    return part(share * static_cast<double>(index), share * static_cast<double>(index + 1));
  }

  /// Throws Cancelled if the work is to stop.
  void report(double share) const {
    stop_if_cancelled();
    if (progress) progress(share);
  }
};

}  // namespace morphogen::inline pipeline
