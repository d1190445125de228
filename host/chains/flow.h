#pragma once

#include <vector>

#include "chains/chains.h"

namespace morphogen::inline chains {

/// Finds the optical flow from each frame back to the one before, whose pyramid it keeps.
class FlowFinder {
 public:
  /// `tones` are on cells. The first call is for the program that only notes a frame, and gives no
  /// flow; later ones are for programs that carry on from it.
  stage::FlowPlanes add(Graph& graph, const Plane& tones);

 private:
  std::vector<Plane> kept_;  ///< From the finest level up.
};

}  // namespace morphogen::inline chains
