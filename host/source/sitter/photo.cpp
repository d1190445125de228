#include <algorithm>

#include "core/exact_math.h"
#include "image/alpha/opaque_source.h"
#include "image/tone_reader.h"
#include "source/sitter/photo.h"
#include "source/survey.h"

namespace morphogen::inline source {

namespace {

std::array<ToneMap, 3> read_channels(RowSource& source) {
  OpaqueSource opaque(source, kWhiteColour);
  const Size size = source.format().size;
  std::vector<MapReducer> maps(3, {size, kPhotoPixels});
  std::vector<int16_t> rows(size_t{3} * size.width);
  std::array<Plane, 3> planes;
  for (size_t c = 0; c < planes.size(); ++c)
    planes[c] = {
        .data = &rows[c * size.width], .width = size.width, .height = size.height, .mask = 0};
  ToneReader reader(opaque, false);
  for (int y = 0; y < size.height; ++y) {
    reader.read(planes, {y, y + 1});
    for (size_t c = 0; c < planes.size(); ++c) maps[c].add(planes[c].data);
  }
  return {maps[0].take(), maps[1].take(), maps[2].take()};
}

/// The networks lose a dark sitter against a dark wall.
void lift_if_dark(std::array<ToneMap, 3>& channels) {
  constexpr double kDarkestMedian = 0.25;
  constexpr double kLeastPower = 0.5;
  const double median = 1.0 * percentile(channels[1], {}, 0.5) / kWhite;
  if (median >= kDarkestMedian) return;
  const double power =
      std::max(exact::log(kDarkestMedian) / exact::log(std::max(median, 0.01)), kLeastPower);
  std::vector<int16_t> curve(kWhite + 1);
  for (int tone = 0; tone <= kWhite; ++tone)
    curve[tone] = static_cast<int16_t>(kWhite * exact::pow(1.0 * tone / kWhite, power));
  for (ToneMap& channel : channels) {
    for (int16_t& tone : channel.tones) tone = curve[tone];
  }
}

ToneMap halved(const ToneMap& map) {
  ToneMap half{{map.size.width / 2, map.size.height / 2}, {}};
  half.tones.resize(half.size.area());
  run_plainly(
      [&](int x, int y) {
        const int16_t* corner = &map.tones[2 * (size_t{1} * y * map.size.width + x)];
        half.tones[size_t{1} * y * half.size.width + x] = static_cast<int16_t>(
            (corner[0] + corner[1] + corner[map.size.width] + corner[map.size.width + 1] + 2) / 4);
      },
      whole(half.size));
  return half;
}

}  // namespace

Photo::Photo(RowSource& source) : halvings_{read_channels(source)} {
  lift_if_dark(halvings_.front());
  for (Size now = size(); std::min(now.width, now.height) >= 16;
       now = {now.width / 2, now.height / 2}) {
    const auto& [red, green, blue] = halvings_.back();
    halvings_.push_back({halved(red), halved(green), halved(blue)});
  }
}

Tensor Photo::view(PhotoPoint middle, PhotoPoint across, PhotoPoint down, int side,
                   float black) const {
  int level = 0;
  while (level + 1 < std::ssize(halvings_) &&
         (length_of(across) + length_of(down)) / 2 / side >= 1.6 * (1 << level))
    ++level;
  const std::array<ToneMap, 3>& maps = halvings_[level];
  const Size own = maps.front().size;
  Tensor seen{{side, side}, 3, std::vector<float>(size_t{3} * side * side, black)};
  run_plainly(
      [&](int x, int y) {
        const PhotoPoint at =
            middle + across * ((x + 0.5) / side - 0.5) + down * ((y + 0.5) / side - 0.5);
        if (at.real() < 0 || at.imag() < 0 || at.real() > size().width || at.imag() > size().height)
          return;
        const double right = std::clamp(at.real() / (1 << level) - 0.5, 0.0, own.width - 1.0);
        const double below = std::clamp(at.imag() / (1 << level) - 0.5, 0.0, own.height - 1.0);
        const Cell first{static_cast<int>(right), static_cast<int>(below)};
        for (int c = 0; c < 3; ++c) {
          const auto along = [&](int row) {
            const int16_t* tones = &maps[c].tones[size_t{1} * row * own.width];
            return tones[first.x] + (tones[std::min(first.x + 1, own.width - 1)] - tones[first.x]) *
                                        (right - first.x);
          };
          const double above = along(first.y);
          const double tone =
              above + (along(std::min(first.y + 1, own.height - 1)) - above) * (below - first.y);
          seen.at(x, y)[c] = black + (1 - black) * static_cast<float>(tone * (1.0 / kWhite));
        }
      },
      whole(seen.size));
  return seen;
}

}  // namespace morphogen::inline source
