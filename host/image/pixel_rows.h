// Rows of pixels in any format, however they are packed.
#pragma once

#include <vector>

#include "image/picture.h"

namespace morphogen::inline image {

/// A row of bare paper. Where the format has transparency, it is clear.
std::vector<uint8_t> bare_row(const PictureFormat& format, Colour paper);

/// Copies so many pixels, from `from` on in `in`, to `to` on in `out`.
void copy_pixels(const PictureFormat& format, const uint8_t* in, int from, int count, uint8_t* out,
                 int to);

/// Makes a pixel black; or where it holds inks, gives it all of one, or of every one.
void darken_pixel(const PictureFormat& format, uint8_t* row, int x, int ink);

}  // namespace morphogen::inline image
