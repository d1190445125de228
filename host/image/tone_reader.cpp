#include "image/tone_reader.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "core/exact_math.h"

namespace morphogen::inline image {
namespace {

/// The shares of red, green and blue in grey, over 2^14.
constexpr std::array<int, 3> kLuma{4899, 9617, 1868};
constexpr std::array<int, 3> kLuminance{3483, 11718, 1183};

int16_t grey_of(const std::array<int, 3>& shares, int red, int green, int blue) {
  return static_cast<int16_t>((shares[0] * red + shares[1] * green + shares[2] * blue + 8192) >>
                              14);
}

Size reduced(Size size, int factor) {
  return {divide_up(size.width, factor), divide_up(size.height, factor)};
}

int reduction_for(Size size, int64_t most) {
  int factor = 1;
  while (reduced(size, factor).area() > most) ++factor;
  return factor;
}

/// The commonest case, in a form that compilers vectorise.
MORPHOGEN_CLONED_FOR_AVX2 void luma_row(const uint8_t* __restrict rgb, int width,
                                        int16_t* __restrict out) {
  for (int64_t x = 0; x < width; ++x) {
    out[x] = grey_of(kLuma, 64 * rgb[3 * x], 64 * rgb[3 * x + 1], 64 * rgb[3 * x + 2]);
  }
}

MORPHOGEN_CLONED_FOR_AVX2 void deal_rgb(const uint8_t* rgb, int width,
                                        std::array<int16_t*, 3> out) {
  MORPHOGEN_INDEPENDENT_ITERATIONS
  for (int64_t x = 0; x < width; ++x) {
    MORPHOGEN_UNROLLED
    for (int c = 0; c < 3; ++c) out[c][x] = static_cast<int16_t>(64 * rgb[3 * x + c]);
  }
}

MORPHOGEN_CLONED_FOR_AVX2 void add_row(const int16_t* row, int width, int32_t* sums) {
  std::transform(row, row + width, sums, sums, std::plus());
}

/// From sums over so many rows, which it clears, to the means of each `factor` columns.
MORPHOGEN_CLONED_FOR_AVX2 void take_means(std::span<int32_t> sums, int factor, int rows,
                                          int16_t* out) {
  const auto mean = [rows](double sum, int64_t columns) {
    return static_cast<int16_t>((2 * sum + static_cast<double>(rows * columns)) /
                                static_cast<double>(2 * columns * rows));
  };
  const int64_t whole = std::ssize(sums) / factor;
  thread_local std::vector<double> totals;
  totals.assign(whole, 0);
  for (int column = 0; column < factor; ++column) {
    for (int64_t x = 0; x < whole; ++x) totals[x] += sums[x * factor + column];
  }
  std::ranges::transform(totals, out, [&](double total) { return mean(total, factor); });
  if (const auto rest = sums.subspan(whole * factor); !rest.empty())
    out[whole] = mean(std::accumulate(rest.begin(), rest.end(), 0.0), std::ssize(rest));
  std::ranges::fill(sums, 0);
}

}  // namespace

ToneReader::ToneReader(RowSource& source, bool linear)
    : source_(source),
      tones_(size_t{1} << source.format().depth),
      linear_(linear),
      row_(divide_up<size_t>(source.format().row_bytes(), 2)) {
  for (size_t sample = 0; sample < tones_.size(); ++sample) {
    const double share = static_cast<double>(sample) / static_cast<double>(tones_.size() - 1);
    const double encoded = source.format().is_ink() ? 1 - share : share;
    tones_[sample] =
        static_cast<int16_t>(std::lround(kWhite * (linear ? exact::srgb_light(encoded) : encoded)));
  }
}

int64_t ToneReader::footprint() const {
  return source_.footprint() + 2 * std::ssize(row_);
}

void ToneReader::read(std::span<const Plane> channels, Range rows) {
  for (; next_row_ < rows.end; ++next_row_) {
    source_.read(reinterpret_cast<uint8_t*>(row_.data()));
    if (next_row_ >= rows.begin) convert(channels, next_row_);
  }
}

void ToneReader::finish() {
  const int height = source_.format().size.height;
  read({}, {height, height});
}

void ToneReader::convert(std::span<const Plane> channels, int y) const {
  const PictureFormat& format = source_.format();
  const auto* bytes = reinterpret_cast<const uint8_t*>(row_.data());
  if (format.depth == 16) {
    convert_samples<uint16_t>(channels, y);
  } else if (format.channels == 1 && channels.size() == 1 && !linear_ && !format.is_ink()) {
    std::transform(bytes, bytes + format.size.width, channels[0].row(y),
                   [](int level) { return 64 * level; });
  } else if (format.channels == 3 && channels.size() == 1 && !linear_) {
    luma_row(bytes, format.size.width, channels[0].row(y));
  } else if (format.channels == 3 && channels.size() == 3 && !linear_ && !format.is_ink()) {
    deal_rgb(bytes, format.size.width,
             {channels[0].row(y), channels[1].row(y), channels[2].row(y)});
  } else {
    convert_samples<uint8_t>(channels, y);
  }
}

template <class Sample>
void ToneReader::convert_samples(std::span<const Plane> channels, int y) const {
  constexpr int kOpaque = (1 << (8 * sizeof(Sample))) - 1;
  const int width = source_.format().size.width;
  const int64_t samples = source_.format().channels;
  const bool colour = samples >= 3;
  const auto* pixels = reinterpret_cast<const Sample*>(row_.data());
  const int16_t* tones = tones_.data();
  for (size_t channel = 0; channel < channels.size(); ++channel) {
    int16_t* out = channels[channel].row(y);
    if (colour && channels.size() == 1) {
      for (int x = 0; x < width; ++x) {
        const Sample* pixel = pixels + x * samples;
        out[x] = grey_of(linear_ ? kLuminance : kLuma, tones[pixel[0]], tones[pixel[1]],
                         tones[pixel[2]]);
      }
    } else {
      const Sample* first = pixels + (source_.format().colours() > 1 ? channel : 0);
      for (int x = 0; x < width; ++x) out[x] = tones[first[x * samples]];
    }
    if (!source_.format().has_alpha()) continue;
    for (int x = 0; x < width; ++x) {
      const int alpha = pixels[(x + 1) * samples - 1];
      out[x] = static_cast<int16_t>(kWhite - ((kWhite - out[x]) * alpha + kOpaque / 2) / kOpaque);
    }
  }
}

Size tone_map_size(Size source, int64_t most) {
  return reduced(source, reduction_for(source, most));
}

MapReducer::MapReducer(Size source, int64_t most)
    : factor_(reduction_for(source, most)),
      map_{reduced(source, factor_), {}, source},
      sums_(source.width) {
  map_.tones.reserve(map_.size.area());
}

void MapReducer::add(const int16_t* row) {
  const auto [width, height] = map_.original;
  if (factor_ == 1) {
    map_.tones.insert(map_.tones.end(), row, row + width);
    return;
  }
  add_row(row, width, sums_.data());
  const int rows = rows_++ % factor_ + 1;
  if (rows < factor_ && rows_ < height) return;
  map_.tones.resize(map_.tones.size() + map_.size.width);
  take_means(sums_, factor_, rows, &*(map_.tones.end() - map_.size.width));
}

ToneMap read_tone_map(RowSource& source, int64_t most) {
  const Size size = source.format().size;
  MapReducer map(size, most);
  std::vector<int16_t> row(size.width);
  const Plane plane{.data = row.data(), .width = size.width, .height = size.height, .mask = 0};
  ToneReader reader(source, false);
  for (int y = 0; y < size.height; ++y) {
    reader.read({&plane, 1}, {y, y + 1});
    map.add(row.data());
  }
  return map.take();
}

}  // namespace morphogen::inline image
