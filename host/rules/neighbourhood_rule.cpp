#include "rules/neighbourhood_rule.h"

namespace morphogen {

Plane NeighbourhoodRule::add(Graph& graph, const Geometry& geometry) const {
  const auto add_to = [&](const Plane& total, int factor, const Field& field) {
    if (field.from != 0 || field.to != 0)
      graph.add(stage::AddMultiple{sampled(graph, geometry, field), factor, total});
  };
  Cells cells{graph.states(), sampled(graph, geometry, biases[0])};
  add_to(cells.bias, 1, biases[1]);
  if (bank.size() > 1) {
    cells.kernels = graph.cells();
    graph.add(stage::PickKernel{sampled(graph, geometry, phase), 0, angles, cells.kernels});
    add_to(cells.kernels, angles, level);
  }
  graph.add(stage::StartWherePositive{
      start ? sampled(graph, geometry, *start) : white_noise(graph, key, geometry.placement),
      cells.state});
  const Plane level_set = graph.cells();
  add_steps(graph, bank, cells, steps, level_set);
  return level_set;
}

}  // namespace morphogen
