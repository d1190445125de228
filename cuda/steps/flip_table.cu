#include <algorithm>
#include <vector>

#include "flip_table.h"

namespace morphogen::cuda {
namespace {

/// Finds the narrowest band that holds these entries, each counted from the kernel's centre.
void fit_band(const std::vector<Cell>& ends, FlipTable::Kernel& kernel) {
  constexpr int64_t kColumn = int64_t{1} << (32 - FlipTable::kPitchBits);
  // Slants are tried in sixteenths of a column for each row.
  constexpr int kSteps = 16;
  constexpr int kSteepest = 3 * kSteps;
  kernel.slanted_span = UINT32_MAX;
  for (int step = -kSteepest; step <= kSteepest && !ends.empty(); ++step) {
    const int64_t extra = step * (kColumn / FlipTable::kPitch / kSteps);
    int64_t least = INT64_MAX;
    int64_t greatest = INT64_MIN;
    for (const Cell end : ends) {
      const int64_t place = end.x * kColumn + (end.y * FlipTable::kPitch + end.x) * extra;
      least = std::min(least, place);
      greatest = std::max(greatest, place);
    }
    if (greatest - least >= kernel.slanted_span) continue;
    kernel.slant = static_cast<unsigned>(kColumn + extra);
    kernel.least_slanted = static_cast<unsigned>(least);
    kernel.slanted_span = static_cast<unsigned>(greatest - least);
  }
}

}  // namespace

DeviceFlipTable::DeviceFlipTable(const Bank& bank, int reach_across, bool running) {
  const int leftmost = 1 - kPatchWidth - reach_across;
  const int used = 2 * (kPatchWidth + reach_across) - kGroupCells;
  std::vector<FlipTable::Entry> entries;
  std::vector<FlipTable::Kernel> kernels;
  std::vector<int> taps(FlipTable::kPitch + kGroupCells);
  for (int kernel = 0; kernel < bank.size(); ++kernel) {
    const KernelShape& shape = bank.shapes()[kernel];
    kernels.push_back(
        {static_cast<int>(entries.size()) + (shape.reach_y + 1) * FlipTable::kPitch - leftmost,
         shape.reach_y, 0, 0, 0});
    std::vector<Cell> ends;
    entries.resize(entries.size() + FlipTable::kPitch);
    for (int dy = -shape.reach_y; dy <= shape.reach_y; ++dy) {
      Range filled{used, 0};
      for (int i = 0; i < std::ssize(taps); ++i) {
        taps[i] = magnitude(leftmost + i) <= shape.reach_x ? bank.tap(kernel, leftmost + i, dy) : 0;
        if (running && i > 0) taps[i] += taps[i - 1];
        if (taps[i] != 0)
          filled = {std::min(filled.begin, i + 1 - kGroupCells), std::min(i + 1, used)};
      }
      if (!filled.empty())
        ends.insert(ends.end(), {{leftmost + filled.begin, dy}, {leftmost + filled.end - 1, dy}});
      const auto pair = [&](int i) { return static_cast<unsigned>(taps[i] + 65536 * taps[i + 1]); };
      for (int i = 0; i < FlipTable::kPitch; ++i) {
        const Words eight{{pair(i), pair(i + 2), pair(i + 4), pair(i + 6)}};
        entries[entries.size() - FlipTable::kPitch].rows[1] = eight;
        entries.push_back({{eight, {}}});
      }
    }
    fit_band(ends, kernels.back());
  }
  entries_ = DeviceArray<FlipTable::Entry>(entries);
  kernels_ = DeviceArray<FlipTable::Kernel>(kernels);
}

}  // namespace morphogen::cuda
