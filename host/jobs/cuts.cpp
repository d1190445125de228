#include "jobs/cuts.h"

#include <cstdlib>
#include <utility>

namespace morphogen {

bool CutDetector::is_cut(const Raster& frame) {
  constexpr int kSamples = 16;
  /// The mean change, out of 255, that is taken for a cut.
  constexpr int kCutChange = 26;
  const PictureFormat& format = frame.format;
  const size_t sample_bytes = format.depth / 8;
  const size_t channel = format.colours() > 1 ? 1 : 0;
  decltype(before_) now{};
  for (int j = 0; j < kSide * kSamples; ++j) {
    const uint8_t* row = frame.row((2 * j + 1) * format.size.height / (2 * kSide * kSamples));
    for (int i = 0; i < kSide * kSamples; ++i) {
      const size_t x = (2 * i + 1) * format.size.width / (2 * kSide * kSamples);
      now[j / kSamples * kSide + i / kSamples] +=
          row[(x * format.channels + channel + 1) * sample_bytes - 1];
    }
  }
  int change = 0;
  for (size_t i = 0; i < now.size(); ++i)
    change += std::abs(now[i] - std::exchange(before_[i], now[i]));
  return change > kCutChange * kSide * kSide * kSamples * kSamples;
}

}  // namespace morphogen
