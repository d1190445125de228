#pragma once

#include <optional>

#include "image/planes.h"
#include "image/scratch/scratch_image.h"

namespace morphogen::inline models {

/// A part of a picture as a tile that repeats downwards. The first rows come after the last, so it
/// keeps the whole tile.
class TiledTones final : public PlaneSource {
 public:
  /// Row 0 of what it gives is `first_row` of the tile, which may lie outside it.
  TiledTones(PlaneSource& source, Size source_size, int channels, Rect tile, int first_row,
             Spill spill)
      : source_(source),
        source_size_(source_size),
        channels_(channels),
        tile_(tile),
        first_row_(first_row),
        spill_(std::move(spill)) {}

  [[nodiscard]] int64_t footprint() const override;
  void read(std::span<const Plane> planes, Range rows) override;

 private:
  /// Each channel's rows come after those of the one before.
  [[nodiscard]] Size stacked() const {
    return {tile_.columns.size(), channels_ * tile_.rows.size()};
  }
  [[nodiscard]] Rect row_of(int channel, int y) const;
  void keep_tile();

  PlaneSource& source_;
  Size source_size_;
  int channels_;
  Rect tile_;
  int first_row_;
  Spill spill_;
  std::unique_ptr<ScratchImage> kept_;
};

}  // namespace morphogen::inline models
