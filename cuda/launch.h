#pragma once

#include <cstddef>

#include "core/geometry.h"
#include "resources.h"
#include "stages/neighbours.h"

namespace morphogen::cuda {

inline constexpr int kBlockWidth = 32;
inline constexpr int kBlockHeight = 8;
inline constexpr int kBlockThreads = kBlockWidth * kBlockHeight;
inline constexpr int kMostBlocksDown = 65535;
inline constexpr unsigned kWholeWarp = 0xFFFFFFFF;
/// What a block may have without asking for more.
inline constexpr size_t kMostSharedBytes = size_t{48} << 10;

/// The bytes that the block was launched with.
__device__ inline unsigned char* shared_memory() {
  extern __shared__ __align__(16) unsigned char shared_bytes[];
  return shared_bytes;
}

/// Launches `kernel(part, arguments...)` with a block for each `block_area` of `area`, in as many
/// parts as the limit on a grid's height demands.
template <class... Parameters, class... Arguments>
void launch(const char* name, void (*kernel)(Rect, Parameters...), const Stream& stream, Rect area,
            Size block_area, size_t shared_bytes, const Arguments&... arguments) {
  const Size most{area.columns.size(), kMostBlocksDown * block_area.height};
  for_each_tile(area, most, [&](Rect part) {
    cudaLaunchConfig_t config{};
    config.gridDim = dim3(divide_up(part.columns.size(), block_area.width),
                          divide_up(part.rows.size(), block_area.height));
    config.blockDim = dim3(kBlockWidth, kBlockHeight);
    config.dynamicSmemBytes = shared_bytes;
    config.stream = stream.get();
    check(cudaLaunchKernelEx(&config, kernel, part, arguments...), name);
  });
}

/// A warp usually takes 32 positions of a row. Where the work differs from place to place, it takes
/// a patch that is `kWarpWidth` wide, so that its threads more often go the same way.
template <class Function>
constexpr int warp_width() {
  if constexpr (requires { Function::kWarpWidth; }) return Function::kWarpWidth;
  return kBlockWidth;
}

/// Left to itself, which is 0, ptxas spills a large stage's registers to fit more blocks on a
/// multiprocessor. Told how few will do, it does not.
template <class Function>
inline constexpr int kLeastBlocks = 0;
template <class Function>
requires requires {
  Function::kLeastBlocks;
}
inline constexpr int kLeastBlocks<Function> = Function::kLeastBlocks;

template <class Function, unsigned kWarpWidth = warp_width<Function>()>
__global__ void __launch_bounds__(kBlockThreads, kLeastBlocks<Function>)
    at_each_position(Rect area, Function function) {
  constexpr unsigned kWarpsAcross = kBlockWidth / kWarpWidth;
  const unsigned across = threadIdx.y % kWarpsAcross * kWarpWidth + threadIdx.x % kWarpWidth;
  const unsigned down = threadIdx.y / kWarpsAcross * kWarpsAcross + threadIdx.x / kWarpWidth;
  const int x = area.columns.begin + static_cast<int>(blockIdx.x * kBlockWidth + across);
  const int y = area.rows.begin + static_cast<int>(blockIdx.y * kBlockHeight + down);
  if (x >= area.columns.end || y >= area.rows.end) return;
  if constexpr (requires { requires Function::kBorder == 1; })
    function(x, y, stage::NextDoor());
  else
    function(x, y);
}

/// Calls `function(x, y)` on the device, with a thread for each position.
template <class Function>
void launch_over(const Stream& stream, Rect area, const Function& function) {
  launch(Function::kName, at_each_position<Function>, stream, area, {kBlockWidth, kBlockHeight}, 0,
         function);
}

}  // namespace morphogen::cuda
