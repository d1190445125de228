#include "fused_blur.h"
#include "launch.h"

namespace morphogen::cuda {
namespace {

/// A thread blurs this many values in a line, so that each one that it loads serves them all.
constexpr int kBlurRun = 8;
constexpr int kMostBlurColumns = kBlockWidth * kBlurRun;
static_assert(kBlurRun == kBlockHeight);

/// `stage::Blur`, for the values 0 to 7 of a line whose values `load` gives.
template <class Load, class Store>
__device__ void blur_run(TapsView taps, const Load& load, const Store& store) {
  int sums[kBlurRun];
  int twice[kBlurRun];
  int before[kBlurRun];
  int after[kBlurRun];
  MORPHOGEN_UNROLLED
  for (int i = 0; i < kBlurRun; ++i) {
    sums[i] = before[i] = after[i] = load(i);
    twice[i] = 2 * sums[i];
  }
  // Each window turns round in its registers, which unrolling names for it.
  for (int done = 0; done < taps.reach; done += kBlurRun) {
    MORPHOGEN_UNROLLED
    for (int turn = 1; turn <= kBlurRun; ++turn) {
      const int d = done + turn;
      if (d > taps.reach) break;
      before[kBlurRun - turn] = load(-d);
      after[turn - 1] = load(kBlurRun - 1 + d);
      const int weight = taps.weights[d - 1];
      MORPHOGEN_UNROLLED
      for (int i = 0; i < kBlurRun; ++i)
        sums[i] += mul15(
            before[(i + kBlurRun - turn) % kBlurRun] + after[(i + turn) % kBlurRun] - twice[i],
            weight);
    }
  }
  MORPHOGEN_UNROLLED
  for (int i = 0; i < kBlurRun; ++i) store(i, static_cast<int16_t>(sums[i]));
}

struct BlurTile {
  int columns;  ///< A multiple of kBlurRun.
  int reach;

  [[nodiscard]] __host__ __device__ int pitch() const { return columns + 2 * reach; }
  [[nodiscard]] size_t bytes() const { return sizeof(int16_t) * kBlurRun * pitch(); }
};

/// With a short reach, the tile and its halo are as wide as a block has threads.
BlurTile tile_for(int reach) {
  const int beside_halo = (kBlockThreads - 2 * reach) / kBlurRun * kBlurRun;
  return {beside_halo >= kMostBlurColumns * 3 / 4 ? beside_halo : kMostBlurColumns, reach};
}

__global__ void __launch_bounds__(kBlockThreads)
    fused_blur(Rect area, Plane in, Plane out, TapsView taps, BlurTile tile) {
  const int left = area.columns.begin + static_cast<int>(blockIdx.x) * tile.columns;
  const int top = area.rows.begin + static_cast<int>(blockIdx.y) * kBlurRun;
  const int columns = round_up(min(tile.columns, area.columns.end - left), kBlurRun);
  // Rows past the area's end are blurred but not kept, and read no row that may not be there.
  const int last_row = area.rows.end - 1 + taps.reach;
  const bool inside =
      top >= taps.reach && top + kBlurRun + taps.reach <= min(in.height, last_row + 1);
  auto* half = reinterpret_cast<int16_t*>(shared_memory());
  for (auto i = static_cast<int>(threadIdx.y * kBlockWidth + threadIdx.x);
       i < columns + 2 * taps.reach; i += kBlockThreads) {
    const int x = fold(left - taps.reach + i, in.width, in.edge_x);
    const auto store = [&](int row, int16_t value) { half[row * tile.pitch() + i] = value; };
    if (inside) {
      blur_run(
          taps, [&](int row) { return in.at(x, top + row); }, store);
    } else {
      blur_run(
          taps, [&](int row) { return in.folded_row(min(top + row, last_row))[x]; }, store);
    }
  }
  __syncthreads();
  const auto x = static_cast<int>(threadIdx.x) * kBlurRun;
  const auto y = static_cast<int>(threadIdx.y);
  if (x >= columns || top + y >= area.rows.end) return;
  const int16_t* line = half + y * tile.pitch() + taps.reach + x;
  // A row has padding for the last few.
  int16_t* to = &out.at(left + x, top + y);
  blur_run(
      taps, [&](int i) { return line[i]; }, [&](int i, int16_t value) { to[i] = value; });
}

}  // namespace

bool can_fuse(const stage::BlurDown& down, const stage::BlurAcross& across) {
  return across.in.id == down.out.id && across.out.data != down.in.data &&
         across.taps.weights == down.taps.weights &&
         tile_for(down.taps.reach).bytes() <= kMostSharedBytes;
}

void launch_blur(const Stream& stream, const stage::BlurDown& down, const stage::BlurAcross& across,
                 Rect area) {
  const BlurTile tile = tile_for(down.taps.reach);
  launch("blur", fused_blur, stream, area, {tile.columns, kBlurRun}, tile.bytes(), down.in,
         across.out, down.taps, tile);
}

}  // namespace morphogen::cuda
