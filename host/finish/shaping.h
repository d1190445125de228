// What a pattern's finish does for a photograph that it shows, and for shapes that it holds.
#pragma once

#include "chains/chains.h"
#include "effect/options.h"

namespace morphogen::inline finish {

/// A pattern's heights as tones, whose outline is at mid-grey.
struct Heights {
  Plane tones;
  double period = 0;  ///< Roughly, from one shape to the next, in cells.
  bool is_high_lighter = true;
  bool is_high_held = true;  ///< If not, held shapes are low.
};

/// Moves the outline until, from afar, the pattern has the tones that are shown; and clears a
/// narrow gap round the shapes that are held.
Plane shaped(Graph& graph, const Geometry& geometry, const Heights& heights,
             const CommonOptions& options);

/// White on the held shapes, at the resolution of the pixels.
Plane held_on_pixels(Graph& graph, const Geometry& geometry, const Field& held);
/// The same, with edges about a pixel wide.
Plane sharply_held(Graph& graph, const Plane& held, const Field& field, int all_columns);

}  // namespace morphogen::inline finish
