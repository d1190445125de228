#include "launch.h"
#include "react.h"
#include "stages.h"

namespace morphogen::cuda {

namespace {

struct OneWarp {
  static constexpr int kCount = kBlockWidth;
  static __device__ int own() { return static_cast<int>(threadIdx.x); }
  static __device__ int total(int part) {
    MORPHOGEN_UNROLLED
    for (int bit = 1; bit < kCount; bit *= 2) part += __shfl_xor_sync(kWholeWarp, part, bit);
    return part;
  }
};

/// A frame has too few patches to fill a card with a thread for each. All of a warp's threads have
/// the same sums, so they go the same way.
__global__ void __launch_bounds__(kBlockThreads, 2)
    match_patches_by_warps(Rect area, stage::MatchPatches match) {
  const int x = area.columns.begin + static_cast<int>(blockIdx.x * kBlockHeight + threadIdx.y);
  if (x < area.columns.end)
    match.operator()<stage::PatchSums<OneWarp>>(x, area.rows.begin + static_cast<int>(blockIdx.y));
}

}  // namespace

void launch_stage(const Stream& stream, const Stage& stage, Rect area) {
  std::visit(
      [&](const auto& chosen) {
        using Chosen = std::decay_t<decltype(chosen)>;
        if constexpr (std::is_same_v<Chosen, stage::React>)
          launch_react(stream, chosen, area);
        else if constexpr (std::is_same_v<Chosen, stage::MatchPatches>)
          launch(Chosen::kName, match_patches_by_warps, stream, area, {kBlockHeight, 1}, 0, chosen);
        else if constexpr (!IsStep<Chosen>)
          launch_over(stream, area, chosen);
      },
      stage);
}

cudaError_t find_kernel_image() {
  cudaFuncAttributes attributes{};
  return cudaFuncGetAttributes(&attributes, at_each_position<stage::Draw>);
}

}  // namespace morphogen::cuda
