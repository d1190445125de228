#include <algorithm>

#include "image/inker.h"
#include "image/row_writer.h"

namespace morphogen::inline image {

PictureFormat rgb_format(const Layout& layout, int depth, const RowSink& sink) {
  const Size size{layout.region.columns.size(), layout.region.rows.size()};
  return PictureFormat{size, 3, depth, layout.dpi}.coded(sink.wanted_coding(size));
}

RowWriter::RowWriter(RowSink& sink, const PictureFormat& format, int first_column)
    : sink_(sink),
      width_(format.size.width),
      first_byte_(format.coding != RowCoding::plain
                      ? 0
                      : size_t{1} * first_column * format.channels * divide_up(format.depth, 8)),
      indices_(format.depth == 1 ? divide_up(width_, 2) : 0) {
  sink_.begin(format.depth == 1 ? inked_format(format, {}) : format);
}

void RowWriter::write(std::span<const BytePlane> planes, Range rows) {
  for (int y = rows.begin; y < rows.end; ++y) {
    const uint8_t* row = planes.front().row(y) + first_byte_;
    // Two pixels to a byte, each an index whose bits are red, green and blue.
    std::ranges::fill(indices_, 0);
    for (int i = 0; !indices_.empty() && i < 3 * width_; ++i)
      indices_[i / 6] |= row[i] >> 7 << (i % 6 < 3 ? 6 - i % 6 : 5 - i % 6);
    sink_.write(indices_.empty() ? row : indices_.data());
  }
}

}  // namespace morphogen::inline image
