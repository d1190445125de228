#pragma once

#include <cstdint>
#include <vector>

#include "algorithms.h"
#include "core/ring_buffer.h"

namespace morphogen::cuda {

/// Which kernels the cells of each tile pick, so that only those are transformed back. Tiles move
/// up the grid from step to step, so the record is kept for short groups of rows.
class KernelUsage {
 public:
  /// Columns of tiles are `tile_width` wide. At most `band` rows are counted at a time.
  KernelUsage(Size grid, int tile_width, int band, int kernels);

  /// Waits for the stream.
  void count(const Stream& stream, const Plane& kernels, Range rows);
  /// In order; all that the tile picks, and perhaps a few that its neighbours do.
  [[nodiscard]] std::vector<int> kernels_in(Rect tile) const;

 private:
  int tile_width_;
  int columns_;
  int kernels_;
  int most_flags_;
  int counted_to_ = 0;
  DeviceArray<uint8_t> flags_;
  DeviceArray<int> positions_;
  PinnedArray<int> host_positions_;
  Algorithms algorithms_;
  std::vector<std::vector<int16_t>> found_;  ///< For each group of rows, for each column.
};

}  // namespace morphogen::cuda
