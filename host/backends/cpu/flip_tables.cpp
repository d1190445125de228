#include "backends/cpu/flip_tables.h"

#include <algorithm>

#include "backends/cpu/scratch.h"

namespace morphogen::cpu {
namespace {

int side_of(const Bank& bank) {
  return bank.reach_x() + kMaxLanes - 1;
}

int pitch_of(const Bank& bank) {
  return std::max(kUsualPitch, 2 * side_of(bank) + 1);
}

int rows_of(const KernelShape& shape) {
  return shape.height() + 2 * (kBlockRows - 1);
}

}  // namespace

int64_t FlipTables::bytes(const Bank& bank) {
  int64_t rows = 0;
  for (const KernelShape& shape : bank.shapes()) rows += rows_of(shape);
  return rows * pitch_of(bank) * int64_t{sizeof(int16_t)};
}

FlipTables::FlipTables(const Bank& bank, Kind kind)
    : pitch_(pitch_of(bank)), values_(bytes(bank) / sizeof(int16_t)) {
  const int side = side_of(bank);
  size_t first_row = 0;
  for (int kernel = 0; kernel < bank.size(); ++kernel) {
    const KernelShape& shape = bank.shapes()[kernel];
    centres_.push_back((first_row + rows_of(shape) / 2) * pitch_ + side);
    first_row += rows_of(shape);
    for (int dy = -shape.reach_y; dy <= shape.reach_y; ++dy) {
      int16_t* row = &values_[centres_.back()] + ptrdiff_t{dy} * pitch_;
      for (int dx = -shape.reach_x; dx <= side; ++dx) {
        const int tap = dx <= shape.reach_x ? bank.tap(kernel, dx, dy) : 0;
        row[dx] = static_cast<int16_t>(kind == Kind::runs ? row[dx - 1] + tap : tap);
      }
    }
  }
  // More than one kernel differs from itself at another angle.
  constexpr double kWidening = 1.45;
  for (int kernel = 0, first_reach = 0; kernel < bank.size(); ++kernel) {
    const KernelShape& shape = bank.shapes()[kernel];
    const int reach = std::max(shape.reach_x, shape.reach_y) + kMaxLanes / 8;
    if (groups_.empty() || reach > kWidening * first_reach) {
      groups_.push_back({{kernel, kernel}, {}});
      first_reach = reach;
    }
    Group& group = groups_.back();
    group = {
        {group.kernels.begin, kernel + 1},
        {std::max(group.reach.width, shape.reach_x), std::max(group.reach.height, shape.reach_y)}};
  }
}

}  // namespace morphogen::cpu
