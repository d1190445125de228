#pragma once

#include <array>

#include "chains/chains.h"

namespace morphogen::inline models {

struct Simplified {
  std::array<Plane, 3> colours;
  Plane texture;  ///< The luma that was left out.
};

/// Merges a picture's shapes, the more so where `care` is dark, and chooses its colours. Its cells
/// are about a twentieth of a stroke. At a boldness of 0 it changes nothing.
Simplified simplified(Graph& graph, const std::array<Plane, 3>& colours, const Plane& care,
                      double boldness);

}  // namespace morphogen::inline models
