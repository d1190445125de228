#include "models/pattern/neighbourhood_rule.h"

namespace morphogen::inline models {

Plane NeighbourhoodRule::add(Graph& graph, const Geometry& geometry) const {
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
  Plane first =
      start ? sampled(graph, geometry, *start) : white_noise(graph, key, geometry.placement);
  if (start && has_noise_round_start)
    first = as_signed(graph, -kSignedLimit, {first}, {white_noise(graph, key, geometry.placement)});
  graph.add(stage::StartWherePositive{.in = first, .state = cells.state});
  return add_steps(graph, bank, cells, steps);
}

}  // namespace morphogen::inline models
