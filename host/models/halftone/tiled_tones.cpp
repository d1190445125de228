#include "models/halftone/tiled_tones.h"

#include <vector>

namespace morphogen::inline models {

int64_t TiledTones::footprint() const {
  return source_.footprint() + ScratchImage::footprint(stacked(), sizeof(int16_t), spill_) +
         int64_t{sizeof(int16_t)} * channels_ * source_size_.width;
}

Rect TiledTones::row_of(int channel, int y) const {
  const int row = channel * tile_.rows.size() + y;
  return {{0, tile_.columns.size()}, {row, row + 1}};
}

void TiledTones::keep_tile() {
  kept_ = std::make_unique<ScratchImage>(stacked(), sizeof(int16_t), tile_.columns.size(), spill_);
  std::vector<int16_t> values(size_t{1} * channels_ * source_size_.width);
  std::vector<Plane> row(channels_,
                         {.width = source_size_.width, .height = source_size_.height, .mask = 0});
  for (int c = 0; c < channels_; ++c) row[c].data = &values[size_t{1} * c * source_size_.width];
  for (int y = tile_.rows.begin; y < tile_.rows.end; ++y) {
    source_.read(row, {y, y + 1});
    for (int c = 0; c < channels_; ++c)
      kept_->write(row_of(c, y - tile_.rows.begin), row[c].data + tile_.columns.begin, 0);
  }
  source_.finish();
}

void TiledTones::read(std::span<const Plane> planes, Range rows) {
  if (!kept_) keep_tile();
  for (int y = rows.begin; y < rows.end; ++y) {
    for (int c = 0; c < channels_; ++c)
      kept_->read(row_of(c, modulo(first_row_ + y, tile_.rows.size())), planes[c].row(y), 0);
  }
}

}  // namespace morphogen::inline models
