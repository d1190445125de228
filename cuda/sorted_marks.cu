#include "launch.h"
#include "sorted_marks.h"

namespace morphogen::cuda {
namespace {

constexpr int kPixelsForThread = 4;
constexpr int kSortedRows = kBlockHeight * kPixelsForThread;
/// One for each number of marks, from the most down to none.
constexpr int kBins = stage::kMarksInCell + 1;

struct SortedPixels {
  int counts[kBins];
  int starts[kBins + 1];
  uint16_t pixels[kBlockWidth * kSortedRows];
};

/// By halving: no mark follows an empty place.
__device__ inline int count_marks(const stage::CellMarks& cell) {
  static_assert(stage::kMarksInCell == 10);
  int count = cell.marks[2].half_length != 0 ? 3 : 0;
  MORPHOGEN_UNROLLED
  for (int step = 4; step > 0; step /= 2)
    count += cell.marks[count + step - 1].half_length != 0 ? step : 0;
  return count;
}

__global__ void __launch_bounds__(kBlockThreads) lay_sorted_marks(Rect area, stage::LayMarks lay) {
  auto& sorted = *reinterpret_cast<SortedPixels*>(shared_memory());
  const auto thread = static_cast<int>(threadIdx.y * kBlockWidth + threadIdx.x);
  const int left = area.columns.begin + static_cast<int>(blockIdx.x) * kBlockWidth;
  const int top = area.rows.begin + static_cast<int>(blockIdx.y) * kSortedRows;
  if (thread < kBins) sorted.counts[thread] = 0;
  __syncthreads();

  const int x = left + static_cast<int>(threadIdx.x);
  int bins[kPixelsForThread];
  int ranks[kPixelsForThread];
  MORPHOGEN_UNROLLED
  for (int i = 0; i < kPixelsForThread; ++i) {
    const int y = top + i * kBlockHeight + static_cast<int>(threadIdx.y);
    bins[i] = ranks[i] = -1;
    if (x >= area.columns.end || y >= area.rows.end) continue;
    bins[i] = stage::kMarksInCell - count_marks(lay.marks_of(lay.places[x].cell, y));
    ranks[i] = atomicAdd(&sorted.counts[bins[i]], 1);
  }
  __syncthreads();
  if (thread <= kBins) {
    int start = 0;
    for (int bin = 0; bin < thread; ++bin) start += sorted.counts[bin];
    sorted.starts[thread] = start;
  }
  __syncthreads();
  MORPHOGEN_UNROLLED
  for (int i = 0; i < kPixelsForThread; ++i) {
    if (bins[i] >= 0)
      sorted.pixels[sorted.starts[bins[i]] + ranks[i]] =
          static_cast<uint16_t>(i * kBlockThreads + thread);
  }
  __syncthreads();

  for (int i = thread, end = sorted.starts[kBins]; i < end; i += kBlockThreads) {
    const unsigned pixel = sorted.pixels[i];
    lay(left + static_cast<int>(pixel % kBlockWidth), top + static_cast<int>(pixel / kBlockWidth));
  }
}

}  // namespace

void launch_sorted(const Stream& stream, const stage::LayMarks& marks, Rect area) {
  launch(stage::LayMarks::kName, lay_sorted_marks, stream, area, {kBlockWidth, kSortedRows},
         sizeof(SortedPixels), marks);
}

}  // namespace morphogen::cuda
