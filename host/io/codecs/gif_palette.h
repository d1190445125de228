#pragma once

#include <cstdint>
#include <vector>

#include "image/raster.h"

namespace morphogen::inline io {

/// At most 256 colours that stand for an 8-bit picture's: its own if it has no more, or else its
/// chief ones.
class GifPalette {
 public:
  /// A palette's tables take about this much.
  static constexpr int64_t kBytes = int64_t{2} << 20;

  explicit GifPalette(const Raster& picture);

  [[nodiscard]] const std::vector<Colour>& colours() const { return colours_; }
  /// The index of pixels that are more clear than not, or -1 if the picture has no transparency.
  [[nodiscard]] int clear_index() const { return clear_index_; }

  /// Where colours were merged, a fixed dither hides the steps, and holds still in a video.
  void index_row(const Raster& picture, int y, uint8_t* indices);

 private:
  bool take_own_colours(const Raster& picture, size_t most);
  int nearest(Colour colour);

  std::vector<Colour> colours_;
  int clear_index_ = -1;
  std::vector<uint32_t> own_;     ///< The picture's colours in order, if they all fit.
  std::vector<int16_t> nearest_;  ///< For each colour at six bits a channel, once it is known.
};

}  // namespace morphogen::inline io
