// How a stage reads a plane beside its own position, so that the CPU can vectorise its formula.
//
// Such a stage has `kBorder`, the furthest that it looks, and `rows()`, its planes' height. It
// takes one of these as the last argument of `operator()`. The CPU passes `Inside` wherever that
// gives the same result.
#pragma once

#include "core/ring_buffer.h"

namespace morphogen::stage {

struct NearEdge {
  MORPHOGEN_HD int operator()(const Plane& plane, int x, int y) const { return plane.folded(x, y); }
  /// Whether a position is more than a mirror image.
  static MORPHOGEN_HD bool exists(const Plane& plane, int x, int y) {
    return y >= 0 && y < plane.height &&
           (plane.edge_x == Edge::wrap || (x >= 0 && x < plane.width));
  }
};

struct Inside {
  MORPHOGEN_HD int operator()(const Plane& plane, int x, int y) const { return plane.at(x, y); }
  static MORPHOGEN_HD bool exists(const Plane& /*plane*/, int /*x*/, int /*y*/) { return true; }
};

}  // namespace morphogen::stage
