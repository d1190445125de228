#include "press/overprint_sink.h"

#include <array>

#include "core/threads.h"

namespace morphogen::inline press {

void OverprintSink::begin(const PictureFormat& format) {
  if (!format.inking) return sink_.begin(format);
  inking_ = *format.inking;
  for (size_t i = 0; i < inking_.inks.size(); ++i) layers_.push_back(inking_.layer(i));
  format_ = {format.size, inking_.paper ? 3 : 4, format.depth, format.dpi};
  format_.sheet = format.sheet;
  row_.resize(divide_up<size_t>(format_.row_bytes(), 2));
  sink_.begin(format_);
}

void OverprintSink::write(const uint8_t* row) {
  if (row_.empty()) return sink_.write(row);
  if (format_.depth == 8) print_row(row);
  if (format_.depth == 16) print_row(reinterpret_cast<const uint16_t*>(row));
  sink_.write(reinterpret_cast<const uint8_t*>(row_.data()));
}

template <class Sample>
void OverprintSink::print_pixel(const Sample* amounts, Sample* out) const {
  constexpr int64_t kFull = (1 << (8 * sizeof(Sample))) - 1;
  // Light has enough bits that rounding it does not show at 16.
  constexpr int64_t kLevel = 1 << 16;
  const Colour ground = inking_.ground();
  std::array light{ground[0] * kLevel, ground[1] * kLevel, ground[2] * kLevel};
  int64_t bare = 255 * kLevel;
  for (size_t i = 0; i < layers_.size(); ++i) {
    if (amounts[i] == 0) continue;
    for (int c = 0; c < 3; ++c) {
      const int64_t solid =
          layers_[i][c] * (inking_.inks[i].opaque ? 255 * kLevel : light[c]) / 255;
      light[c] += (solid - light[c]) * amounts[i] / kFull;
    }
    bare -= bare * amounts[i] / kFull;
  }
  const auto sample = [=](int64_t part, int64_t whole) {
    return static_cast<Sample>(std::clamp<int64_t>((part * kFull + whole / 2) / whole, 0, kFull));
  };
  if (inking_.paper) {
    for (int c = 0; c < 3; ++c) out[c] = sample(light[c], 255 * kLevel);
    return;
  }
  // Laid over white, it gives the print on white paper.
  const int64_t covered = 255 * kLevel - bare;
  for (int c = 0; c < 3; ++c)
    out[c] = covered > 0 ? sample(light[c] - bare, covered) : sample(layers_[0][c], 255);
  out[3] = sample(covered, 255 * kLevel);
}

template <class Sample>
void OverprintSink::print_row(const Sample* amounts) {
  constexpr int kLeastPixels = 4096;
  const auto inks = std::ssize(layers_);
  const int channels = format_.channels;
  parallel_ranges({0, format_.size.width}, kLeastPixels, [&](Range part) {
    const Sample* in = amounts + part.begin * inks;
    Sample* out = reinterpret_cast<Sample*>(row_.data()) + int64_t{part.begin} * channels;
    for (int x = part.begin; x < part.end; ++x, in += inks, out += channels) {
      int differences = x == part.begin ? 1 : 0;
      for (int i = 0; x > part.begin && i < inks; ++i) differences |= in[i] ^ in[i - inks];
      if (differences != 0) print_pixel(in, out);
      for (int c = 0; differences == 0 && c < channels; ++c) out[c] = out[c - channels];
    }
  });
}

}  // namespace morphogen::inline press
