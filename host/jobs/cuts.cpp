#include "jobs/cuts.h"

#include <cstdlib>
#include <utility>

namespace morphogen {
namespace {

/// The copy has so many blocks a side, each of so many values a side.
constexpr int kCutBlocks = 8;
constexpr int kCutBlockSide = 8;
constexpr int kCopySide = kCutBlocks * kCutBlockSide;
/// Each value is the sum of a square of samples.
constexpr int kSamplesInSide = 4;
constexpr int kBlockSamples = kCutBlockSide * kCutBlockSide * kSamplesInSide * kSamplesInSide;

/// Out of 255: the change of the blocks' means that is taken for a cut, and the mean difference
/// from its best match at which a block is lost.
constexpr int kCutChange = 26;
constexpr int kLostChange = 13;
/// In values; about as far as the flow can follow.
constexpr int kCutSearch = 6;
constexpr int kMostLostBlocks = kCutBlocks * kCutBlocks * 2 / 5;

std::vector<int> small_copy(const Raster& frame) {
  constexpr int kSamples = kCopySide * kSamplesInSide;
  const PictureFormat& format = frame.format;
  const size_t sample_bytes = format.depth / 8;
  const size_t channel = format.colours() > 1 ? 1 : 0;
  std::vector<int> copy(size_t{kCopySide} * kCopySide);
  for (int j = 0; j < kSamples; ++j) {
    const uint8_t* row = frame.row((2 * j + 1) * format.size.height / (2 * kSamples));
    for (int i = 0; i < kSamples; ++i) {
      const size_t x = (2 * i + 1) * format.size.width / (2 * kSamples);
      copy[j / kSamplesInSide * kCopySide + i / kSamplesInSide] +=
          row[(x * format.channels + channel + 1) * sample_bytes - 1];
    }
  }
  return copy;
}

/// The sum over a block of `term` of each value's change.
template <class Term>
int sum_changes(const int* now, const int* before, const Term& term) {
  int sum = 0;
  for (int y = 0; y < kCutBlockSide; ++y, now += kCopySide, before += kCopySide) {
    for (int x = 0; x < kCutBlockSide; ++x) sum += term(now[x] - before[x]);
  }
  return sum;
}

int mean_change(const int* now, const int* before) {
  return sum_changes(now, before, [](int change) { return change; }) /
         (kCutBlockSide * kCutBlockSide);
}

/// A change of light alone does not count.
bool is_lost(const std::vector<int>& now, const std::vector<int>& before, Cell corner) {
  const auto matches = [&](int x, int y) {
    const int* block = &now[corner.y * kCopySide + corner.x];
    const int* other = &before[y * kCopySide + x];
    const int light = mean_change(block, other);
    return sum_changes(block, other, [light](int change) { return std::abs(change - light); }) <=
           kLostChange * kBlockSamples;
  };
  if (matches(corner.x, corner.y)) return false;
  const auto near = [](int at) {
    return Range{at, at + 1}.grown(kCutSearch).clipped(kCopySide - kCutBlockSide + 1);
  };
  for (int y = near(corner.y).begin; y < near(corner.y).end; ++y) {
    for (int x = near(corner.x).begin; x < near(corner.x).end; ++x) {
      if (matches(x, y)) return false;
    }
  }
  return true;
}

}  // namespace

bool CutDetector::is_cut(const Raster& frame) {
  const std::vector<int> before = std::exchange(before_, small_copy(frame));
  if (before.empty()) return true;
  const std::vector<int>& now = before_;
  int change = 0;
  int lost = 0;
  for_each_tile(whole({kCopySide, kCopySide}), {kCutBlockSide, kCutBlockSide}, [&](Rect block) {
    const int first = block.rows.begin * kCopySide + block.columns.begin;
    change += std::abs(mean_change(&now[first], &before[first]));
    lost += is_lost(now, before, {block.columns.begin, block.rows.begin}) ? 1 : 0;
  });
  return change > kCutChange * kCutBlocks * kCutBlocks * kSamplesInSide * kSamplesInSide ||
         lost > kMostLostBlocks;
}

}  // namespace morphogen
