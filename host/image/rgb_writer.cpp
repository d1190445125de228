#include "image/rgb_writer.h"

#include <algorithm>

#include "image/inker.h"

namespace morphogen::inline image {
namespace {

/// Divides by 257, to the nearest.
MORPHOGEN_CLONED_FOR_AVX2 void to_eight_bits(const uint16_t* __restrict in, int count,
                                             uint8_t* __restrict out) {
  for (int i = 0; i < count; ++i) out[i] = static_cast<uint8_t>((in[i] * 255 + 32895) >> 16);
}

}  // namespace

RgbWriter::RgbWriter(RowSink& sink, const Layout& layout, int depth, std::optional<Range> columns)
    : trimmer_(sink, {layout.region.columns.shifted(columns ? -columns->begin : 0),
                      {0, layout.region.rows.size()}}),
      depth_(depth),
      width_(columns ? columns->size() : layout.size.width) {
  const PictureFormat format =
      inked_format({{width_, layout.region.rows.size()}, 3, depth, layout.dpi}, {});
  row_.resize(format.row_bytes());
  trimmer_.begin(format);
}

int64_t RgbWriter::footprint() const {
  return trimmer_.footprint() + std::ssize(row_);
}

void RgbWriter::pack(const uint16_t* colours) {
  if (depth_ == 8) return to_eight_bits(colours, 3 * width_, row_.data());
  // Two pixels to a byte, each an index whose bits are red, green and blue.
  std::fill(row_.begin(), row_.end(), 0);
  for (int i = 0; i < 3 * width_; ++i)
    row_[i / 6] |= colours[i] >> 15 << (i % 6 < 3 ? 6 - i % 6 : 5 - i % 6);
}

void RgbWriter::write(std::span<const BytePlane> planes, Range rows) {
  for (int y = rows.begin; y < rows.end; ++y) {
    if (depth_ != 16) pack(planes.front().as<uint16_t>().row(y));
    trimmer_.write(depth_ == 16 ? planes.front().row(y) : row_.data());
  }
}

}  // namespace morphogen::inline image
