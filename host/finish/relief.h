// Chains of stages for palettes and lit relief. A smooth pattern's slopes are found on the
// cells and then enlarged, so they are as smooth at any size as the outlines are sharp.
#pragma once

#include "chains/chains.h"
#include "effect/options.h"
#include "filters/masks.h"

namespace morphogen::inline finish {

/// Towards the light, and across it.
using Slopes = std::array<Plane, 2>;

/// Flat ground, at the resolution of a plane.
Slopes flat_like(Graph& graph, const Plane& plane);
/// Adds those of some heights, which give a slope of 1 if they fall by `unit` from one value to the
/// next. `basis` says where a row's and a column's next values lie.
Slopes with_slopes_of(Graph& graph, const Slopes& slopes, const Plane& heights, double unit,
                      const CommonOptions& options, const Basis& basis = {});

/// What a tone of the pattern looks like.
struct Surface {
  std::array<double, 3> colour{};  ///< From 0 to 1.
  double steepness = 1;            ///< A factor on the slopes.
};
using Material = std::function<Surface(double tone)>;

/// The palette's blend, from its first colour at 0 to its last at 1.
std::array<double, 3> blend_of(const std::vector<Colour>& palette, double place);

/// These end the program. `slopes` is absent unless the options are lit.
void output_shaded(Graph& graph, const Geometry& geometry, const Plane& tones, const Slopes& slopes,
                   const Material& material, const CommonOptions& options,
                   std::optional<int> held_tone = {});
void output_heights(Graph& graph, const Geometry& geometry, const Plane& tones,
                    const CommonOptions& options);

/// Shapes, which lie where some tones are above mid-grey.
struct Shapes {
  Plane tones;
  double period = 0;  ///< Roughly, from one to the next, in cells.
  double cell = 1;    ///< In pixels.
  /// Their colours where there is no palette.
  Colour ground;
  Colour raised;
  Basis basis{};
  bool is_ink_raised = true;
};
/// Draws them with sharp outlines, as domes that stand on a ground; or draws their height map.
void output_domes(Graph& graph, const Geometry& geometry, const Shapes& shapes,
                  const CommonOptions& options);

}  // namespace morphogen::inline finish
