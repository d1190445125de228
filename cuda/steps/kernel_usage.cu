#include <algorithm>
#include <utility>

#include "kernel_usage.h"
#include "launch.h"

namespace morphogen::cuda {
namespace {

constexpr int kGroupRows = 64;

struct FlagKernels {
  static constexpr const char* kName = "flag kernels";
  Plane picks;
  int first_group;
  int tile_width;
  int columns;
  int kernels;
  uint8_t* flags;

  __device__ void operator()(int x, int y) const {
    const int place = (y / kGroupRows - first_group) * columns + x / tile_width;
    // Many threads may store here at once, but all store the same value.
    if (picks.at(x, y) >= 0) flags[place * kernels + picks.at(x, y)] = 1;
  }
};

}  // namespace

KernelUsage::KernelUsage(Size grid, int tile_width, int band, int kernels)
    : tile_width_(tile_width),
      columns_(divide_up(grid.width, tile_width)),
      kernels_(kernels),
      most_flags_((divide_up(std::min(band, grid.height), kGroupRows) + 1) * columns_ * kernels),
      flags_(most_flags_),
      positions_(most_flags_),
      host_positions_(most_flags_),
      algorithms_(most_flags_),
      found_(size_t{1} * divide_up(grid.height, kGroupRows) * columns_) {}

void KernelUsage::count(const Stream& stream, const Plane& kernels, Range rows) {
  const int first_group = rows.begin / kGroupRows;
  // Going back up the grid begins a new picture.
  if (rows.begin < std::exchange(counted_to_, rows.end)) found_.assign(found_.size(), {});
  MORPHOGEN_CHECKED(cudaMemsetAsync, flags_.get(), 0, most_flags_, stream.get());
  launch_over(stream, kernels.strip(rows),
              FlagKernels{kernels, first_group, tile_width_, columns_, kernels_, flags_.get()});
  const int count = algorithms_.compact(stream, flags_.get(), most_flags_, positions_.get());
  MORPHOGEN_CHECKED(cudaMemcpyAsync, host_positions_.get(), positions_.get(), count * sizeof(int),
                    cudaMemcpyDeviceToHost, stream.get());
  stream.synchronise();
  for (const int position : std::span(host_positions_.get(), count)) {
    found_.at(size_t{1} * first_group * columns_ + position / kernels_)
        .push_back(static_cast<int16_t>(position % kernels_));
  }
}

std::vector<int> KernelUsage::kernels_in(Rect tile) const {
  std::vector<int> kernels;
  for (int group = tile.rows.begin / kGroupRows; group * kGroupRows < tile.rows.end; ++group) {
    const auto& found = found_[size_t{1} * group * columns_ + tile.columns.begin / tile_width_];
    kernels.insert(kernels.end(), found.begin(), found.end());
  }
  std::sort(kernels.begin(), kernels.end());
  kernels.erase(std::unique(kernels.begin(), kernels.end()), kernels.end());
  return kernels;
}

}  // namespace morphogen::cuda
