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

}  // namespace

void launch_react(const Stream& stream, const stage::React& react, Rect area) {
  launch(stage::React::kName, react_in_tile, stream, area, {kReactingCore, kReactingCore},
         kReactingBytes, react);
}

}  // namespace morphogen::cuda
