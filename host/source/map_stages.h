#pragma once

#include <functional>
#include <span>
#include <vector>

#include "filters/field.h"
#include "pipeline/context.h"
#include "pipeline/pipeline.h"

namespace morphogen::inline source {

/// Ends a program with these planes, of one size, as its output.
void output_maps(Graph& graph, const std::vector<Plane>& planes);
/// Runs such a program, whose input is these maps.
std::vector<ToneMap> run_on_maps(Pipeline& pipeline, std::span<const ToneMap> maps,
                                 const Context& context, int program = 0, FrameValues frame = {});

/// Runs stages over maps of one size. `build` adds them to the maps' planes, and gives planes of
/// one size.
std::vector<ToneMap> maps_from(
    std::span<const ToneMap> maps, const Context& context,
    const std::function<std::vector<Plane>(Graph&, const std::vector<Plane>&)>& build);

/// Stretches a map over a graph's cells. The map must outlive the graph.
using MapSampler = std::function<Plane(const ToneMap&)>;
/// The same on a grid of this size, to which `build` can bring maps of any other.
std::vector<ToneMap> maps_on(
    Size size, const Context& context,
    const std::function<std::vector<Plane>(Graph&, const MapSampler&)>& build);

}  // namespace morphogen::inline source
