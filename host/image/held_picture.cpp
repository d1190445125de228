#include "image/held_picture.h"

#include <algorithm>
#include <array>
#include <cstdlib>

#include "core/threads.h"

namespace morphogen::inline image {
namespace {

constexpr int kHeldBlock = 8;
/// One pixel alone must change this many times the threshold, since noise reaches further in it.
constexpr int kLonePixelFactor = 5;

}  // namespace

HeldPicture::HeldPicture(RowSource& source, Raster& held, double threshold, bool afresh)
    : source_(source),
      held_(held),
      threshold_(threshold),
      afresh_(afresh || source.format().channels != held.format.channels ||
              source.format().depth != held.format.depth),
      band_{source.format()} {
  band_.format.size.height = kHeldBlock;
}

int64_t HeldPicture::footprint() const {
  return source_.footprint() + format().bytes() + band_.format.bytes();
}

void HeldPicture::read(uint8_t* row) {
  const int y = next_row_++;
  if (y == 0) held_.reshape(format());
  if (afresh_) source_.read(held_.row(y));
  if (!afresh_ && y % kHeldBlock == 0)
    update(Range{y, y + kHeldBlock}.clipped(format().size.height));
  std::copy_n(held_.row(y), format().row_bytes(), row);
}

/// Noise cancels in a block's mean; a small thing that moves does not show there, but in a pixel.
template <class Sample>
bool HeldPicture::has_changed(Rect block) const {
  const auto limit = static_cast<int>(threshold_ * ((1 << (8 * sizeof(Sample))) - 1));
  const int channels = format().channels;
  std::array<int, 5> sums{};
  for (int y = block.rows.begin; y < block.rows.end; ++y) {
    const auto* now = reinterpret_cast<const Sample*>(band_.row(y - block.rows.begin));
    const auto* then = reinterpret_cast<const Sample*>(held_.row(y));
    for (int i = block.columns.begin * channels; i < block.columns.end * channels;) {
      for (int c = 0; c < channels; ++c, ++i) {
        if (std::abs(now[i] - then[i]) > kLonePixelFactor * limit) return true;
        sums[c] += now[i] - then[i];
      }
    }
  }
  return std::any_of(sums.begin(), sums.end(),
                     [&](int sum) { return std::abs(sum) > limit * kHeldBlock * kHeldBlock / 2; });
}

void HeldPicture::update(Range rows) {
  band_.reshape(band_.format);
  for (int i = 0; i < rows.size(); ++i) source_.read(band_.row(i));
  const size_t pixel_bytes = format().channels * format().depth / 8;
  for_each_tile({{0, format().size.width}, rows}, {kHeldBlock, kHeldBlock}, [&](Rect block) {
    if (!(format().depth == 8 ? has_changed<uint8_t>(block) : has_changed<uint16_t>(block))) return;
    const size_t left = block.columns.begin * pixel_bytes;
    for (int y = rows.begin; y < rows.end; ++y)
      std::copy_n(band_.row(y - rows.begin) + left, block.columns.size() * pixel_bytes,
                  held_.row(y) + left);
  });
}

}  // namespace morphogen::inline image
