#include "backends/cpu/window_tables.h"

#include <bit>

#include "backends/cpu/scratch.h"

namespace morphogen::cpu {

int64_t WindowTables::most_bytes(const Bank& bank) {
  constexpr int kWidestWindow = 5;
  constexpr int64_t kMostBytes = 1 << 20;
  int64_t bytes = 0;
  for (const KernelShape& shape : bank.shapes())
    bytes += int64_t{2} * kMaxLanes * (shape.width() / kWidestWindow + 3) * shape.height();
  return bytes <= kMostBytes ? bytes : 0;
}

WindowTables::WindowTables(const Bank& bank, const std::vector<FlipTables::Group>& groups,
                           int cells) {
  if (most_bytes(bank) == 0) return;
  entries_.reserve(most_bytes(bank) / sizeof(int16_t));
  // Each table then lies within one line of the cache.
  entries_.resize(modulo<intptr_t>(-reinterpret_cast<intptr_t>(entries_.data()) / 2, kMaxLanes));
  columns_.resize(bank.size());
  look_ups_.resize(bank.size());
  for (const FlipTables::Group& group : groups) {
    for (int kernel = group.kernels.begin; kernel < group.kernels.end; ++kernel) {
      const KernelShape& shape = bank.shapes()[kernel];
      for (int window = 0; window * cells <= 2 * group.reach.width; ++window) {
        const auto tap = [&](int cell, int dy) {
          const int dx = window * cells + cell - group.reach.width;
          return std::abs(dx) <= shape.reach_x ? bank.tap(kernel, dx, dy) : 0;
        };
        Range rows{shape.reach_y + 1, -shape.reach_y};
        for (int dy = -shape.reach_y; dy <= shape.reach_y; ++dy) {
          for (int cell = 0; cell < cells; ++cell) {
            if (tap(cell, dy) != 0) rows = {std::min(rows.begin, dy), dy + 1};
          }
        }
        if (rows.empty()) continue;
        columns_[kernel].push_back({window, rows, entries_.size()});
        look_ups_[kernel] += rows.size();
        for (int dy = rows.begin; dy < rows.end; ++dy) {
          const size_t first = entries_.size();
          entries_.push_back(0);
          for (unsigned bits = 1; bits < 1U << cells; ++bits)
            entries_.push_back(static_cast<int16_t>(entries_[first + (bits & (bits - 1))] +
                                                    tap(std::countr_zero(bits), dy)));
        }
      }
    }
  }
}

}  // namespace morphogen::cpu
