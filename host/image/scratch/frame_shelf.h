#pragma once

#include <cstdint>
#include <vector>

#include "image/raster.h"
#include "image/scratch/scratch_image.h"

namespace morphogen::inline image {

/// Frames that wait for their turn: the first in memory, and those that do not fit there in a
/// nameless scratch file.
class FrameShelf {
 public:
  explicit FrameShelf(Spill spill) : spill_(std::move(spill)) {}

  void add(const Raster& frame);
  /// `index` counts the frames in the order that they were added.
  void copy(size_t index, Raster& frame) const;

 private:
  struct Entry {
    Raster frame;         ///< Without its bytes, if those are in the file.
    int64_t offset = -1;  ///< In the file.
  };

  Spill spill_;
  std::vector<Entry> entries_;
  int64_t held_ = 0;
  int64_t filed_ = 0;
  Descriptor file_;
};

}  // namespace morphogen::inline image
