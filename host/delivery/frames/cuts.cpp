#include "delivery/frames/cuts.h"

#include <atomic>
#include <cstdlib>
#include <utility>

#include "core/threads.h"

namespace morphogen::inline delivery {
namespace {

/// The copy has so many blocks a side, each of so many values a side.
constexpr int kCutBlocks = 8;
constexpr int kCutBlockSide = 8;
/// Each value is the sum of a square of samples. There is one for every place that the square can
/// have, so that a fine texture still matches when it has moved by less than a value.
constexpr int kSamplesInSide = 4;
constexpr int kBlockSpan = kCutBlockSide * kSamplesInSide;
constexpr int kCopySide = kCutBlocks * kBlockSpan;
constexpr int kBlockSamples = kBlockSpan * kBlockSpan;

/// Out of 255: the change of the blocks' means that is taken for a cut, and the mean difference
/// from its best match at which a block is lost.
constexpr int kCutChange = 26;
constexpr int kLostChange = 13;
/// In samples; about as far as the flow can follow.
constexpr int kCutSearch = 24;
constexpr int kMostLostBlocks = kCutBlocks * kCutBlocks * 2 / 5;

std::vector<int> small_copy(const Raster& frame) {
  const PictureFormat& format = frame.format;
  const size_t sample_bytes = format.depth / 8;
  const size_t channel = format.colours() > 1 ? 1 : 0;
  std::vector<int> copy(size_t{kCopySide} * kCopySide);
  for (int j = 0; j < kCopySide; ++j) {
    const uint8_t* row = frame.row((2 * j + 1) * format.size.height / (2 * kCopySide));
    for (int i = 0; i < kCopySide; ++i) {
      const size_t x = (2 * i + 1) * format.size.width / (2 * kCopySide);
      copy[j * kCopySide + i] = row[(x * format.channels + channel + 1) * sample_bytes - 1];
    }
  }
  static_assert(kSamplesInSide == 4);
  for (const size_t step : {1, 2, kCopySide, 2 * kCopySide}) {
    for (size_t i = 0; i + step < copy.size(); ++i) copy[i] += copy[i + step];
  }
  return copy;
}

/// The sum over a block of `term` of each value's change.
template <class Term>
int sum_changes(const int* now, const int* before, const Term& term) {
  int sum = 0;
  for (int y = 0; y < kBlockSpan; y += kSamplesInSide) {
    for (int x = y * kCopySide; x < y * kCopySide + kBlockSpan; x += kSamplesInSide)
      sum += term(now[x] - before[x]);
  }
  return sum;
}

int mean_change(const int* now, const int* before) {
  return sum_changes(now, before, [](int change) { return change; }) /
         (kCutBlockSide * kCutBlockSide);
}

/// A change of light alone does not count.
bool is_lost(const std::vector<int>& now, const std::vector<int>& before, Cell corner) {
  constexpr int kTolerated = kLostChange * kBlockSamples;
  const int* block = &now[corner.y * kCopySide + corner.x];
  Cell best = corner;
  int least = INT32_MAX;
  // Where it was; then at whole values; then at every sample near the best of those.
  for (const auto& [reach, step] :
       {std::pair{0, 1}, {kCutSearch, kSamplesInSide}, {kSamplesInSide - 1, 1}}) {
    const auto near = [reach = reach](int at) {
      return Range{at, at + 1}.grown(reach).clipped(kCopySide - kBlockSpan + 1);
    };
    const Rect area{near(best.x), near(best.y)};
    for (int y = area.rows.begin; y < area.rows.end; y += step) {
      for (int x = area.columns.begin; x < area.columns.end; x += step) {
        const int* other = &before[y * kCopySide + x];
        const int light = mean_change(block, other);
        const int miss =
            sum_changes(block, other, [light](int change) { return std::abs(change - light); });
        if (miss <= kTolerated) return false;
        if (miss < least) best = {x, y};
        least = std::min(least, miss);
      }
    }
  }
  return true;
}

}  // namespace

bool CutDetector::is_cut(const Raster& frame) {
  const std::vector<int> before = std::exchange(before_, small_copy(frame));
  if (before.empty()) return true;
  const std::vector<int>& now = before_;
  std::atomic<int> change = 0;
  std::atomic<int> lost = 0;
  parallel_ranges({0, kCutBlocks * kCutBlocks}, kCutBlocks, [&](Range blocks) {
    for (int i = blocks.begin; i < blocks.end; ++i) {
      const Cell corner{i % kCutBlocks * kBlockSpan, i / kCutBlocks * kBlockSpan};
      const int first = corner.y * kCopySide + corner.x;
      change += std::abs(mean_change(&now[first], &before[first]));
      lost += is_lost(now, before, corner) ? 1 : 0;
    }
  });
  return change > kCutChange * kCutBlocks * kCutBlocks * kSamplesInSide * kSamplesInSide ||
         lost > kMostLostBlocks;
}

}  // namespace morphogen::inline delivery
