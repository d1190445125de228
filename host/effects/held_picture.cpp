#include "effects/held_picture.h"

#include <array>
#include <cstdlib>

#include "core/threads.h"

namespace morphogen {
namespace {

constexpr int kHeldBlock = 8;

}  // namespace

/// Noise cancels in a block's mean; a small thing that moves does not show there, but in a pixel.
template <class Sample>
bool HeldPicture::has_changed(const Raster& frame, Rect block) const {
  const auto limit = static_cast<int>(threshold_ * ((1 << (8 * sizeof(Sample))) - 1));
  const int channels = frame.format.channels;
  std::array<int, 5> sums{};
  for (int y = block.rows.begin; y < block.rows.end; ++y) {
    const auto* now = reinterpret_cast<const Sample*>(frame.row(y));
    const auto* then = reinterpret_cast<const Sample*>(held_.row(y));
    for (int i = block.columns.begin * channels; i < block.columns.end * channels; ++i) {
      if (std::abs(now[i] - then[i]) > 5 * limit) return true;
      sums[i % channels] += now[i] - then[i];
    }
  }
  return std::any_of(sums.begin(), sums.end(),
                     [&](int sum) { return std::abs(sum) > limit * kHeldBlock * kHeldBlock / 2; });
}

const Raster& HeldPicture::update(const Raster& frame, bool afresh) {
  const PictureFormat& format = frame.format;
  if (afresh || format.channels != held_.format.channels || format.depth != held_.format.depth)
    return held_ = frame;
  const size_t pixel_bytes = format.channels * format.depth / 8;
  parallel_ranges({0, divide_up(format.size.height, kHeldBlock)}, 4, [&](Range blocks) {
    const Range rows =
        Range{blocks.begin * kHeldBlock, blocks.end * kHeldBlock}.clipped(format.size.height);
    for_each_tile({{0, format.size.width}, rows}, {kHeldBlock, kHeldBlock}, [&](Rect block) {
      if (!(format.depth == 8 ? has_changed<uint8_t>(frame, block)
                              : has_changed<uint16_t>(frame, block)))
        return;
      const size_t left = block.columns.begin * pixel_bytes;
      for (int y = block.rows.begin; y < block.rows.end; ++y) {
        std::copy_n(frame.row(y) + left, block.columns.size() * pixel_bytes, held_.row(y) + left);
      }
    });
  });
  return held_;
}

}  // namespace morphogen
