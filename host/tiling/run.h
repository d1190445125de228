#pragma once

#include <cstdint>
#include <functional>

#include "core/sheet.h"
#include "rule/backend.h"

namespace morphogen {

inline constexpr int64_t kDefaultMemory = int64_t{1} << 30;

/// How to do the work. None of it changes a pixel.
struct Run {
  Backend* backend = nullptr;
  /// For measurements on patches too small to be worth a device.
  Backend* host_backend = nullptr;
  int tile = 0;  ///< In cells; 0 leaves it to the back end.
  int64_t memory = kDefaultMemory;
  /// Told the share of the work that is done.
  std::function<void(double)> progress{};

  StageTimes* stage_times = nullptr;  ///< For benchmarks.
  int64_t reserved = 0;               ///< The part of `memory` that the caller holds.
  std::string scratch{};              ///< The folder for scratch files.

  [[nodiscard]] Spill spill(int64_t most_in_memory) const { return {most_in_memory, scratch}; }
  void report(double share) const {
    if (progress) progress(share);
  }
};

}  // namespace morphogen
