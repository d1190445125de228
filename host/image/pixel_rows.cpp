#include "image/pixel_rows.h"

#include <cstring>

namespace morphogen::inline image {
namespace {

void set_bit(uint8_t* row, int64_t bit, bool on) {
  const int mask = 128 >> (bit % 8);
  row[bit / 8] = static_cast<uint8_t>(on ? row[bit / 8] | mask : row[bit / 8] & ~mask);
}

}  // namespace

std::vector<uint8_t> bare_row(const PictureFormat& format, Colour paper) {
  // With fewer than 8 bits, paper is white, or the last of a palette of two or eight.
  std::vector<uint8_t> row(format.row_bytes(), format.depth == 1   ? 0xFF
                                               : format.depth == 4 ? 0x77
                                                                   : 0);
  if (format.depth < 8 || format.is_ink()) return row;
  const size_t bytes = format.depth / 8;
  for (size_t i = 0; i < row.size(); ++i) {
    const auto c = static_cast<int>(i / bytes % format.channels);
    if (c < format.colours()) row[i] = paper[c];
  }
  return row;
}

void copy_pixels(const PictureFormat& format, const uint8_t* in, int from, int count, uint8_t* out,
                 int to) {
  const int64_t bits = int64_t{format.channels} * format.depth;
  int64_t source = from * bits;
  int64_t target = to * bits;
  const int64_t end = target + count * bits;
  const auto copy_bit = [&] {
    set_bit(out, target++, (in[source / 8] << (source % 8) & 128) != 0);
    ++source;
  };
  while (target < end && target % 8 != 0) copy_bit();
  const int64_t bytes = (end - target) / 8;
  const uint8_t* first = in + source / 8;
  if (const int64_t shift = source % 8; shift == 0) {
    std::memcpy(out + target / 8, first, bytes);
  } else {
    for (int64_t i = 0; i < bytes; ++i)
      out[target / 8 + i] = static_cast<uint8_t>(first[i] << shift | first[i + 1] >> (8 - shift));
  }
  source += 8 * bytes;
  target += 8 * bytes;
  while (target < end) copy_bit();
}

void darken_pixel(const PictureFormat& format, uint8_t* row, int x, int ink) {
  if (format.depth < 8) {
    for (int bit = 0; bit < format.depth; ++bit)
      set_bit(row, int64_t{x} * format.depth + bit, false);
    return;
  }
  const int64_t bytes = format.depth / 8;
  for (int c = 0; c < format.channels; ++c) {
    const bool is_colour = c < format.colours();
    if (is_colour && format.is_ink() && ink != RuledLine::kAllInks && ink != c) continue;
    std::memset(row + (int64_t{x} * format.channels + c) * bytes,
                is_colour && !format.is_ink() ? 0 : 255, bytes);
  }
}

}  // namespace morphogen::inline image
