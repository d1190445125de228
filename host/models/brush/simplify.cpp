#include "models/brush/simplify.h"

#include <numbers>

namespace morphogen::inline models {
namespace {

Plane medians_of(Graph& graph, Plane plane, std::initializer_list<int> steps) {
  for (const int step : steps) {
    const stage::Median median{.in = plane, .step = step, .out = graph.like(plane)};
    graph.add(median);
    plane = median.out;
  }
  return plane;
}

}  // namespace

Simplified simplified(Graph& graph, const std::array<Plane, 3>& colours, const Plane& care,
                      double boldness) {
  if (boldness == 0) return {colours, filled(graph, graph.cells(), 0)};
  const Plane near_care = node_means(graph, care, 1);
  const Plane merging = as_tones(graph, kWhite * (0.3 + 2 * boldness), {near_care, -2.6});
  std::array<Plane, 3> merged;
  for (int c = 0; c < 3; ++c) {
    const Plane mild = medians_of(graph, node_means(graph, colours[c], 1), {1, 2});
    merged[c] =
        upsampled(graph, mixed(graph, mild, medians_of(graph, mild, {3, 2, 1}), merging), 1);
  }
  const int values = static_cast<int>(std::lround(12 - 7 * boldness));
  const stage::ChooseColours choose{
      .own = {colours[0], colours[1], colours[2]},
      .merged = {merged[0], merged[1], merged[2]},
      .care = care,
      .faintest = static_cast<int>(0.85 * kWhite * std::sqrt(boldness)),
      .boldness = static_cast<int>(kQ14 * boldness),
      .values = values,
      .gathering = static_cast<int>(kWhite * std::min(1.3 * boldness, 0.95) /
                                    (2 * std::numbers::pi * values)),
      .out = {graph.cells(), graph.cells(), graph.cells()},
      .texture = graph.cells()};
  graph.add(choose);
  return {std::to_array(choose.out), choose.texture};
}

}  // namespace morphogen::inline models
