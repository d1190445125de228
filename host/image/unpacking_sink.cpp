#include "image/unpacking_sink.h"

namespace morphogen::inline image {

PictureFormat unpacked_format(const PictureFormat& format) {
  if (format.depth >= 8) return format;
  PictureFormat unpacked{format.size, format.palette.empty() ? 1 : 3, 8, format.dpi};
  unpacked.sheet = format.sheet;
  return unpacked;
}

void UnpackingSink::begin(const PictureFormat& format) {
  given_ = format;
  const PictureFormat unpacked = unpacked_format(format);
  if (format.depth < 8) row_.resize(unpacked.row_bytes());
  sink_.begin(unpacked);
}

void UnpackingSink::write(const uint8_t* row) {
  if (row_.empty()) return sink_.write(row);
  const int depth = given_.depth;
  uint8_t* out = row_.data();
  for (int bit = 0; bit < given_.size.width * depth; bit += depth) {
    const int value = row[bit / 8] >> (8 - depth - bit % 8) & ((1 << depth) - 1);
    if (given_.palette.empty()) {
      *out++ = static_cast<uint8_t>(255 * value);
    } else {
      const Colour colour = given_.palette[value];
      for (const uint8_t level : {colour.red, colour.green, colour.blue}) *out++ = level;
    }
  }
  sink_.write(row_.data());
}

}  // namespace morphogen::inline image
