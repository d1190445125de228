#pragma once

#include "runs.h"

namespace morphogen::cuda {

/// For each kernel, what one cell adds to eight cells of a row, for every way that they can lie to
/// it. Two taps go into a word as low + 65536 × high, so that words add up as both of their taps.
/// An entry is for an even row and the row below, whose threads then load from one sector together.
struct FlipTable {
  static constexpr int kPitchBits = 7;
  static constexpr int kPitch = 1 << kPitchBits;

  struct alignas(32) Entry {
    Words rows[2];
  };

  /// Most entries are zero, and the others lie in a slanted band. An entry's distance from the
  /// centre, times `slant`, wraps round to its place across that band: a whole row comes to 2^32
  /// and a little more, which is the slant. So one product tells whether to load it.
  struct alignas(16) Kernel {
    int centre;  ///< The entry for eight cells that start at the one that changed.
    int reach_y;
    unsigned slant;
    unsigned least_slanted;
    unsigned slanted_span;
  };

  const Entry* entries;
  const Kernel* kernels;
};

class DeviceFlipTable {
 public:
  /// With `running`, an entry is for a cell and all those on its right.
  DeviceFlipTable(const Bank& bank, int reach_across, bool running);

  [[nodiscard]] FlipTable view() const { return {entries_.get(), kernels_.get()}; }

 private:
  DeviceArray<FlipTable::Entry> entries_;
  DeviceArray<FlipTable::Kernel> kernels_;
};

}  // namespace morphogen::cuda
