#include "io/codecs/gif_palette.h"
#include "image/chief_colours.h"

#include <algorithm>
#include <array>
#include <span>

namespace morphogen::inline io {
namespace {

Colour colour_at(const Raster& picture, int64_t pixel) {
  const uint8_t* samples = &picture.bytes[pixel * picture.format.channels];
  const int step = picture.format.colours() == 3 ? 1 : 0;
  return {samples[0], samples[step], samples[2 * step]};
}

bool is_clear(const Raster& picture, int64_t pixel) {
  return picture.format.has_alpha() &&
         picture.bytes[(pixel + 1) * picture.format.channels - 1] < 128;
}

/// The colour's highest `bits` of each channel, as one number.
uint32_t packed(Colour colour, int bits) {
  const int spare = 8 - bits;
  return (colour.red >> spare << bits | colour.green >> spare) << bits | colour.blue >> spare;
}

}  // namespace

GifPalette::GifPalette(const Raster& picture) {
  const bool alpha = picture.format.has_alpha();
  const size_t most = alpha ? 255 : 256;
  if (RasterSource rows(picture); !take_own_colours(picture, most)) {
    colours_ = chief_colours(rows, static_cast<int>(most));
    nearest_.assign(1 << 18, -1);
  }
  if (alpha) clear_index_ = static_cast<int>(colours_.size());
}

bool GifPalette::take_own_colours(const Raster& picture, size_t most) {
  for (int64_t i = 0; i < picture.format.size.area(); ++i) {
    const Colour colour = colour_at(picture, i);
    const auto place = std::lower_bound(own_.begin(), own_.end(), packed(colour, 8));
    if (is_clear(picture, i) || (place != own_.end() && *place == packed(colour, 8))) continue;
    if (own_.size() == most) return false;
    colours_.insert(colours_.begin() + (place - own_.begin()), colour);
    own_.insert(place, packed(colour, 8));
  }
  return true;
}

int GifPalette::nearest(Colour colour) {
  int16_t& known = nearest_[packed(colour, 6)];
  if (known >= 0) return known;
  const auto distance = [colour](Colour other) {
    const auto square = [](int level, int to) {
      return ((level & ~3) + 2 - to) * ((level & ~3) + 2 - to);
    };
    return square(colour.red, other.red) + square(colour.green, other.green) +
           square(colour.blue, other.blue);
  };
  const auto best = std::min_element(colours_.begin(), colours_.end(),
                                     [&](Colour a, Colour b) { return distance(a) < distance(b); });
  return known = static_cast<int16_t>(best - colours_.begin());
}

void GifPalette::index_row(const Raster& picture, int y, uint8_t* indices) {
  constexpr std::array kBayer{0, 8, 2, 10, 12, 4, 14, 6, 3, 11, 1, 9, 15, 7, 13, 5};
  for (int x = 0; x < picture.format.size.width; ++x) {
    const int64_t pixel = int64_t{y} * picture.format.size.width + x;
    const Colour colour = colour_at(picture, pixel);
    const auto dithered = [shift = kBayer[y % 4 * 4 + x % 4] / 2 - 4](int level) {
      return static_cast<uint8_t>(std::clamp(level + shift, 0, 255));
    };
    indices[x] = static_cast<uint8_t>(
        is_clear(picture, pixel) ? clear_index_
        : nearest_.empty()
            ? std::lower_bound(own_.begin(), own_.end(), packed(colour, 8)) - own_.begin()
            : nearest({dithered(colour.red), dithered(colour.green), dithered(colour.blue)}));
  }
}

}  // namespace morphogen::inline io
