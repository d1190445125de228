#include "image/trimming_sink.h"

namespace morphogen::inline image {

void TrimmingSink::begin(const PictureFormat& format) {
  PictureFormat trimmed = format;
  trimmed.size = {part_.columns.size(), part_.rows.size()};
  bits_in_pixel_ = format.channels * format.depth;
  given_bytes_ = format.row_bytes();
  if (bits_in_pixel_ % 8 != 0 && trimmed.size.width != format.size.width) {
    row_.resize(trimmed.row_bytes());
  }
  sink_.begin(trimmed);
}

void TrimmingSink::write(const uint8_t* row) {
  const int y = next_row_++;
  if (y < part_.rows.begin || y >= part_.rows.end) return;
  const size_t first_bit = size_t{1} * part_.columns.begin * bits_in_pixel_;
  if (row_.empty()) {
    sink_.write(row + first_bit / 8);
    return;
  }
  for (size_t i = 0, from = first_bit / 8; i < row_.size(); ++i, ++from) {
    const int pair = row[from] << 8 | (from + 1 < given_bytes_ ? row[from + 1] : 0);
    row_[i] = static_cast<uint8_t>(pair >> (8 - first_bit % 8));
  }
  const size_t unused = 8 * row_.size() - size_t{1} * part_.columns.size() * bits_in_pixel_;
  row_.back() &= static_cast<uint8_t>(0xFF << unused);
  sink_.write(row_.data());
}

}  // namespace morphogen::inline image
