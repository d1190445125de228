#include "launch.h"
#include "react.h"

namespace morphogen::cuda {
namespace {

constexpr int kReactingSide = 64;
constexpr int kReactingCore = kReactingSide - 2 * stage::React::kSteps;
/// A cell is one word, with b in its upper half. One copy of the tile is read while the other is
/// written.
constexpr size_t kReactingBytes = 2 * sizeof(int) * kReactingSide * kReactingSide;

__global__ void __launch_bounds__(kBlockThreads) react_in_tile(Rect area, stage::React react) {
  const int steps = react.steps();
  const int left = area.columns.begin + static_cast<int>(blockIdx.x) * kReactingCore - steps;
  const int top = area.rows.begin + static_cast<int>(blockIdx.y) * kReactingCore - steps;
  const int width = min(kReactingCore, area.columns.end - left - steps) + 2 * steps;
  const int height = min(kReactingCore, area.rows.end - top - steps) + 2 * steps;
  const auto for_cells_within = [&](int inset, const auto& visit) {
    for (int y = inset + static_cast<int>(threadIdx.y); y < height - inset; y += kBlockHeight) {
      for (int x = inset + static_cast<int>(threadIdx.x); x < width - inset; x += kBlockWidth)
        visit(left + x, top + y, y * kReactingSide + x);
    }
  };
  const auto copy = [](int step) {
    return reinterpret_cast<int*>(shared_memory()) + step % 2 * kReactingSide * kReactingSide;
  };

  for_cells_within(0, [&](int x, int y, int cell) {
    copy(0)[cell] = react.a.folded(x, y) + 65536 * react.b.folded(x, y);
  });
  __syncthreads();
  for (int step = 0; step < steps; ++step) {
    for_cells_within(step + 1, [&](int x, int y, int cell) {
      const int* now = copy(step) + cell;
      const stage::React::Chemicals next = react.advance(
          x, y, [&](int dx, int dy) { return now[dy * kReactingSide + dx] & 65535; },
          [&](int dx, int dy) { return now[dy * kReactingSide + dx] >> 16; });
      copy(step + 1)[cell] = next.a + 65536 * next.b;
    });
    __syncthreads();
  }
  for_cells_within(steps, [&](int x, int y, int cell) {
    react.next_a.at(x, y) = static_cast<int16_t>(copy(steps)[cell] & 65535);
    react.next_b.at(x, y) = static_cast<int16_t>(copy(steps)[cell] >> 16);
  });
}

/// A thread's cells. A warp's lie side by side, and a block's warps one above another.
constexpr int kOwnColumns = 4;
constexpr int kOwnRows = 8;
constexpr Size kRegisterCore{kBlockWidth * kOwnColumns - 2 * stage::React::kSteps,
                             kBlockHeight* kOwnRows - 2 * stage::React::kSteps};
/// Warps show each other their first and last rows, in two copies that serve in turn.
constexpr int kRimWords = kBlockWidth * kOwnColumns;
constexpr size_t kRimBytes = sizeof(int) * 2 * kBlockHeight * 2 * kRimWords;

/// After them, where the rates vary: each cell's feed, with all that it loses in the upper half.
constexpr size_t kRatesBytes = sizeof(int) * kBlockThreads * kOwnColumns * kOwnRows;

__device__ int& own_rates(int x, int y) {
  return reinterpret_cast<int*>(
      shared_memory() +
      kRimBytes)[(y * kOwnColumns + x) * kBlockThreads + threadIdx.y * kBlockWidth + threadIdx.x];
}

/// Each is one word, with b in its upper half.
struct OwnRow {
  int cells[kOwnColumns];
};

/// `React::mean` of both chemicals at once. Neither half has its top bit set, so no carry crosses.
__device__ int mean_of_both(int one, int other) {
  return static_cast<int>((static_cast<unsigned>(one) + other + 0x10001) >> 1 & 0x7FFF7FFF);
}

__device__ OwnRow means_of_left_and_right(const OwnRow& row) {
  const int left = __shfl_up_sync(kWholeWarp, row.cells[kOwnColumns - 1], 1);
  const int right = __shfl_down_sync(kWholeWarp, row.cells[0], 1);
  return {{mean_of_both(left, row.cells[1]), mean_of_both(row.cells[0], row.cells[2]),
           mean_of_both(row.cells[1], row.cells[3]), mean_of_both(row.cells[2], right)}};
}

/// At the tile's edge the neighbours are wrong. That spreads by a cell a step, and stays in the
/// halo.
template <bool kRatesVary>
__device__ __forceinline__ void step_own_rows(OwnRow (&rows)[kOwnRows], int* rims, int fed,
                                              int lost) {
  using stage::React;
  const auto warp = static_cast<int>(threadIdx.y);
  const auto rim = [rims](int of_warp, int side, int column) -> int& {
    return rims[(2 * of_warp + side) * kRimWords + column * kBlockWidth + threadIdx.x];
  };
  MORPHOGEN_UNROLLED
  for (int x = 0; x < kOwnColumns; ++x) {
    rim(warp, 0, x) = rows[0].cells[x];
    rim(warp, 1, x) = rows[kOwnRows - 1].cells[x];
  }
  __syncthreads();
  OwnRow above{};
  OwnRow beyond{};
  MORPHOGEN_UNROLLED
  for (int x = 0; x < kOwnColumns; ++x) {
    above.cells[x] = rim(max(warp - 1, 0), 1, x);
    beyond.cells[x] = rim(min(warp + 1, kBlockHeight - 1), 0, x);
  }
  OwnRow beside_above = means_of_left_and_right(above);
  OwnRow beside = means_of_left_and_right(rows[0]);
  MORPHOGEN_UNROLLED
  for (int y = 0; y < kOwnRows; ++y) {
    const OwnRow here = rows[y];
    const OwnRow below = y + 1 < kOwnRows ? rows[(y + 1) % kOwnRows] : beyond;
    const OwnRow beside_below = means_of_left_and_right(below);
    MORPHOGEN_UNROLLED
    for (int x = 0; x < kOwnColumns; ++x) {
      const int sides = mean_of_both(beside.cells[x], mean_of_both(above.cells[x], below.cells[x]));
      const int corners = mean_of_both(beside_above.cells[x], beside_below.cells[x]);
      const React::Chemicals own{here.cells[x] & 65535, here.cells[x] >> 16};
      if constexpr (kRatesVary) {
        fed = own_rates(x, y) & 65535;
        lost = own_rates(x, y) >> 16;
      }
      const React::Chemicals next =
          React::reacted(own,
                         {React::laplacian(own.a, sides & 65535, corners & 65535),
                          React::laplacian(own.b, sides >> 16, corners >> 16)},
                         fed, lost);
      rows[y].cells[x] = next.a + 65536 * next.b;
    }
    above = here;
    beside_above = beside;
    beside = beside_below;
  }
}

template <bool kRatesVary>
__global__ void __launch_bounds__(kBlockThreads, 2)
    react_in_registers(Rect area, stage::React react) {
  constexpr int kHalo = stage::React::kSteps;
  const Cell core{area.columns.begin + static_cast<int>(blockIdx.x) * kRegisterCore.width,
                  area.rows.begin + static_cast<int>(blockIdx.y) * kRegisterCore.height};
  const Cell end{min(core.x + kRegisterCore.width, area.columns.end),
                 min(core.y + kRegisterCore.height, area.rows.end)};
  const int left = core.x - kHalo + static_cast<int>(threadIdx.x) * kOwnColumns;
  const int top = core.y - kHalo + static_cast<int>(threadIdx.y) * kOwnRows;

  OwnRow columns{};
  MORPHOGEN_UNROLLED
  for (int x = 0; x < kOwnColumns; ++x)
    columns.cells[x] = fold(left + x, react.a.width, react.a.edge_x);
  // A row beyond the halo may not be in the ring.
  const auto row_at = [&](int y) {
    return fold(min(top + y, end.y + kHalo - 1), react.a.height, Edge::mirror);
  };
  if constexpr (kRatesVary) {
    for (int y = 0; y < kOwnRows; ++y) {
      const int row = row_at(y);
      MORPHOGEN_UNROLLED
      for (int x = 0; x < kOwnColumns; ++x)
        own_rates(x, y) = 65537 * react.feed.at(columns.cells[x], row) +
                          65536 * react.kill.at(columns.cells[x], row);
    }
  }
  OwnRow rows[kOwnRows];
  MORPHOGEN_UNROLLED
  for (int y = 0; y < kOwnRows; ++y) {
    const int row = row_at(y);
    MORPHOGEN_UNROLLED
    for (int x = 0; x < kOwnColumns; ++x)
      rows[y].cells[x] =
          react.a.at(columns.cells[x], row) + 65536 * react.b.at(columns.cells[x], row);
  }

  for (int step = 0; step < react.steps(); ++step)
    step_own_rows<kRatesVary>(rows,
                              reinterpret_cast<int*>(shared_memory() + step % 2 * (kRimBytes / 2)),
                              react.usual_feed, react.usual_feed + react.usual_kill);

  MORPHOGEN_UNROLLED
  for (int y = 0; y < kOwnRows; ++y) {
    MORPHOGEN_UNROLLED
    for (int x = 0; x < kOwnColumns; ++x) {
      if (left + x < core.x || left + x >= end.x || top + y < core.y || top + y >= end.y) continue;
      react.next_a.at(left + x, top + y) = static_cast<int16_t>(rows[y].cells[x] & 65535);
      react.next_b.at(left + x, top + y) = static_cast<int16_t>(rows[y].cells[x] >> 16);
    }
  }
}

}  // namespace

void launch_react(const Stream& stream, const stage::React& react, Rect area) {
  if (!react.feed)
    return launch(stage::React::kName, react_in_registers<false>, stream, area, kRegisterCore,
                  kRimBytes, react);
  if (!react.spread[0])
    return launch(stage::React::kName, react_in_registers<true>, stream, area, kRegisterCore,
                  kRimBytes + kRatesBytes, react);
  launch(stage::React::kName, react_in_tile, stream, area, {kReactingCore, kReactingCore},
         kReactingBytes, react);
}

}  // namespace morphogen::cuda
