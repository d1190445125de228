#include "models/brush/canvas.h"

#include <algorithm>
#include <cmath>

#include "chains/chains.h"
#include "core/exact_math.h"
#include "models/brush/noise.h"

namespace morphogen::inline models {
namespace {

using stage::kBrushOne;

int16_t thread_at(int pixel, int pixels, int threads, uint64_t key) {
  const double at = (modulo(pixel, pixels) + 0.5) * threads / pixels;
  // They lie unevenly, in a whole number of pairs so that a tile repeats.
  const int pairs = std::max(threads / 2, 1);
  const double pair = at * pairs / threads;
  const double turns = pair + 0.12 * knotted_noise(key, pair, pairs);
  return static_cast<int16_t>(sine_of(static_cast<int>(65536 * (turns - std::floor(turns)))) /
                              (kQ14 / kBrushOne));
}

}  // namespace

std::vector<int16_t> canvas_threads(const Layout& layout, Rect area, double thread) {
  // In pixels. A finer weave would only make moiré.
  constexpr double kFinestThread = 3;
  const Size weave = layout.grid(std::max(thread, kFinestThread));
  std::vector<int16_t> threads;
  for (int x = area.columns.begin; x < area.columns.end; ++x)
    threads.push_back(thread_at(x, layout.size.width, weave.width, 1));
  for (int y = area.rows.begin; y < area.rows.end; ++y)
    threads.push_back(thread_at(y, layout.size.height, weave.height, 2));
  return threads;
}

Paper paper_of(Graph& graph, const Layout& layout, Rect area, double stroke, double roughness) {
  // In pixels. A finer grain would be lost.
  constexpr double kFinestGrain = 2.4;
  const Plane clouds =
      smooth_noise(graph, graph.cells(), {1, 1.5 * stroke, 4, 0.3 * kBrushOne}, layout.size, area);
  const Plane grain =
      smooth_noise(graph, graph.cells(),
                   {9, std::max(stroke / 9, kFinestGrain), 2, 0.3 * kBrushOne}, layout.size, area);
  return {as_signed(graph, 0, {clouds}, {grain, 0.4 * roughness + 0.1}),
          as_signed(graph, 0, {clouds, -0.4}, {grain, -1.3 * roughness})};
}

void add_raking_light(Graph& graph, const Plane& heights, const Plane& colours, double cell,
                      double light, const Plane& mask) {
  const auto [right, up] = exact::direction(light);
  // Heights are Q14 cells over two pixels, and slopes Q12.
  const double steepness = 64 * cell / 8;
  graph.add(stage::LightMarks{.heights = heights,
                              .colours = colours.as<uint16_t>(),
                              .steepness = static_cast<int>(std::min(steepness, 32767.0)),
                              .light_right = static_cast<int>(kBrushOne * right),
                              .light_down = static_cast<int>(-kBrushOne * up),
                              .mask = mask});
}

}  // namespace morphogen::inline models
