// How a stage reads a plane beside its own position, so that its formula has few branches.
//
// Such a stage has `kBorder`, the furthest that it looks, and `rows()`, its planes' height. It
// takes one of these as the last argument of `operator()`. The CPU passes `Inside` wherever that
// gives the same result, and a card `NextDoor`.
#pragma once

#include "core/fixed.h"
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

/// The same for a position at most one beyond the plane, without a branch. A card can then have all
/// of a thread's loads under way at once.
struct NextDoor {
  MORPHOGEN_HD int operator()(const Plane& plane, int x, int y) const {
    return plane.folded_by_one(x, y);
  }
  static MORPHOGEN_HD bool exists(const Plane& plane, int x, int y) {
    return NearEdge::exists(plane, x, y);
  }
};

struct Inside {
  MORPHOGEN_HD int operator()(const Plane& plane, int x, int y) const { return plane.at(x, y); }
  static MORPHOGEN_HD bool exists(const Plane& /*plane*/, int /*x*/, int /*y*/) { return true; }
};

/// Whether `Inside` may read all of the square that has this corner.
MORPHOGEN_HD inline bool holds_square(const Plane& plane, int left, int top, int side) {
  return left >= 0 && top >= 0 && left + side <= plane.width && top + side <= plane.height;
}

}  // namespace morphogen::stage
