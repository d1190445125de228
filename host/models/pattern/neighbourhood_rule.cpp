#include "models/pattern/neighbourhood_rule.h"
#include "models/pattern/neighbourhoods.h"

namespace morphogen::inline models {

Cells NeighbourhoodRule::add_cells(Graph& graph, const Geometry& geometry) const {
  const auto add_to = [&](const Plane& total, int factor, const Field& field) {
    if (field.from != 0 || field.to != 0)
      graph.add(stage::AddMultiple{
          .in = sampled(graph, geometry, field), .factor = factor, .total = total});
  };
  Cells cells{graph.states(), sampled(graph, geometry, biases[0])};
  add_to(cells.bias, 1, biases[1]);
  add_to(cells.bias, 1, biases[2]);
  if (bank.size() > 1) {
    cells.kernels = graph.cells();
    graph.add(stage::PickKernel{.phase = sampled(graph, geometry, phase),
                                .shift = 0,
                                .angles = angles,
                                .kernels = cells.kernels});
    add_to(cells.kernels, angles, level);
  }
  return cells;
}

Plane NeighbourhoodRule::add(Graph& graph, const Geometry& geometry) const {
  const Cells cells = add_cells(graph, geometry);
  Plane first =
      start ? sampled(graph, geometry, *start) : white_noise(graph, key, geometry.placement);
  if (start && has_noise_round_start)
    first = as_signed(graph, -kSignedLimit, {first}, {white_noise(graph, key, geometry.placement)});
  graph.add(stage::StartWherePositive{.in = first, .state = cells.state});
  const Plane settled = add_steps(graph, bank, cells, steps);
  if (ripple_size == 0) return settled;
  // With more of either, the pattern would lose its character, or jump from frame to frame.
  constexpr double kRippleBias = 0.1;
  constexpr int kRippledSteps = 4;
  const Cells moved = add_cells(graph, geometry);
  graph.add(stage::AddMultiple{
      .in = ripples(graph, key, geometry.placement, ripple_size, kRippleBias * kPatternUnit),
      .factor = 1,
      .total = moved.bias});
  graph.add(stage::StartWherePositive{.in = settled, .state = moved.state});
  return add_steps(graph, bank, moved, kRippledSteps);
}

}  // namespace morphogen::inline models
