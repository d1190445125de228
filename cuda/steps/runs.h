// How the two direct ways of stepping share a patch of cells among a block's threads.
//
// A thread sums eight cells of a row at once, with one kernel. Where the kernel changes among the
// eight, each further run of cells goes on a list, which the block then works through together. So
// a warp is never held up by the one thread that has more to do.
#pragma once

#include "launch.h"
#include "stages/stage.h"

namespace morphogen::cuda {

inline constexpr int kGroupCells = 8;
inline constexpr int kGroupsInRow = 4;
inline constexpr int kPatchWidth = kGroupCells * kGroupsInRow;
inline constexpr int kMostPatchRows = kBlockThreads / kGroupsInRow;

/// Sixteen bytes, in one load.
struct alignas(16) Words {
  unsigned at[4];
};

/// The cells of this block, and the list of runs at the start of its shared memory.
class RunsOfPatch {
 public:
  static __host__ __device__ int shared_bytes(int rows) {
    return 16 + rows * kGroupsInRow * kGroupCells * static_cast<int>(sizeof(uint16_t));
  }

  /// A barrier must follow.
  __device__ RunsOfPatch(Rect area, int patch_rows)
      : left(area.columns.begin + static_cast<int>(blockIdx.x) * kPatchWidth),
        top(area.rows.begin + static_cast<int>(blockIdx.y) * patch_rows),
        rows(min(patch_rows, area.rows.end - top)),
        thread(static_cast<int>(threadIdx.y * kBlockWidth + threadIdx.x)),
        right_(area.columns.end) {
    if (thread == 0) *count() = 0;
  }

  /// And one must follow this.
  __device__ void list(const stage::StepBase& step) const {
    const int x = left + thread % kGroupsInRow * kGroupCells;
    const int y = top + thread / kGroupsInRow;
    if (!step.kernels || thread >= rows * kGroupsInRow || x >= right_) return;
    const Words kernels = kernels_from(step, x, y);
    if (kernels.at[0] == kernels.at[1] && kernels.at[0] == kernels.at[2] &&
        kernels.at[0] == kernels.at[3] && kernels.at[0] >> 16 == (kernels.at[0] & 0xFFFF))
      return;
    MORPHOGEN_UNROLLED
    for (int i = 1; i < kGroupCells; ++i) {
      if (kernel_in(kernels, i) != kernel_in(kernels, i - 1) && x + i < right_)
        firsts()[atomicAdd(count(), 1)] = static_cast<uint16_t>(thread * kGroupCells + i);
    }
  }

  /// For each run, `sum(kernel, x, y)` finds the sums of the eight cells from that place in the
  /// patch. Then `settle(x, y, sums, i)` is called for each cell of the run, the i-th of the eight.
  template <class Sum, class Settle>
  __device__ void for_each(const stage::StepBase& step, const Sum& sum,
                           const Settle& settle) const {
    const int groups = rows * kGroupsInRow;
    for (int run = thread, end = groups + *count(); run < end; run += kBlockThreads) {
      const unsigned cell = run < groups ? run * kGroupCells : firsts()[run - groups];
      const auto first = static_cast<int>(cell % kGroupCells);
      const int x = left + static_cast<int>(cell % kPatchWidth) - first;
      const int y = top + static_cast<int>(cell / kPatchWidth);
      if (x >= right_) continue;
      const int kernel = step.kernel_at(x + first, y);
      const auto sums = sum(kernel, x - left, y - top);
      const Words kernels = step.kernels ? kernels_from(step, x, y) : Words{};
      MORPHOGEN_UNROLLED
      for (int i = 0; i < kGroupCells; ++i) {
        if (i < first) continue;
        if (x + i >= right_ || kernel_in(kernels, i) != kernel) break;
        settle(x + i, y, sums, i);
      }
    }
  }

  int left;
  int top;
  int rows;
  int thread;

 private:
  /// Those of eight cells.
  static __device__ Words kernels_from(const stage::StepBase& step, int x, int y) {
    return *reinterpret_cast<const Words*>(&step.kernels.at(x, y));
  }
  static __device__ int kernel_in(const Words& kernels, int i) {
    return static_cast<int16_t>(kernels.at[i / 2] >> 16 * (i % 2));
  }
  static __device__ int* count() { return reinterpret_cast<int*>(shared_memory()); }
  static __device__ uint16_t* firsts() { return reinterpret_cast<uint16_t*>(shared_memory() + 16); }

  int right_;
};

}  // namespace morphogen::cuda
