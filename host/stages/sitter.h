// The maps of a sitter.
#pragma once

#include "core/fixed.h"
#include "stages/ports.h"

namespace morphogen::stage {

/// White within any of some convex polygons, with a soft rim.
struct FillHulls {
  static constexpr const char* kName = "fill hulls";
  static constexpr int kBits = 16;

  /// How far within an edge a pixel is: 0 where the rim begins, and 2 to the power kBits where it
  /// ends.
  struct Edge {
    int64_t per_column;
    int64_t per_row;
    int64_t first;
  };

  const Edge* edges;
  int edge_count;
  const int* ends;  ///< Of each polygon's edges.
  int count;
  Plane out;

  void declare(Ports& ports) {
    ports.writes(out);
    ports.table(edges, edge_count);
    ports.table(ends, count);
  }

  MORPHOGEN_HD void operator()(int x, int y) const {
    int64_t deepest = 0;
    for (int hull = 0; hull < count; ++hull) {
      int64_t depth = 1 << kBits;
      for (int i = hull > 0 ? ends[hull - 1] : 0; i < ends[hull] && depth > deepest; ++i)
        depth = min(depth, edges[i].first + edges[i].per_column * x + edges[i].per_row * y);
      deepest = max(deepest, depth);
    }
    const int t = static_cast<int>(deepest >> (kBits - 14));
    out.at(x, y) = static_cast<int16_t>(mul14(mul14(mul14(t, t), 3 * kQ14 - 2 * t), kWhite));
  }
};

/// Near a mask's edge, gives a pixel the share that its colour has of the way from the usual colour
/// outside to that inside. Where those two are alike, the mask stays as it is.
struct Matte {
  static constexpr const char* kName = "matte";
  /// Colours have 8 bits here. At this square of their distance, they and the mask have an equal
  /// say.
  static constexpr int kAlike = 1300;
  /// A side's colour is known once it has this part of the weight nearby.
  static constexpr int kKnownParts = 40;

  struct Side {
    Plane sure;     ///< White where a pixel surely lies on this side.
    Plane weight;   ///< That, blurred.
    Plane sums[3];  ///< The colours times `sure`, blurred alike.
  };

  Plane mask;
  Plane colours[3];
  Side sides[2];  ///< Inside, and outside.
  Plane out;

  void declare(Ports& ports) {
    ports.writes(out);
    ports.reads_each(mask, colours[0], colours[1], colours[2]);
    for (Side& side : sides)
      ports.reads_each(side.sure, side.weight, side.sums[0], side.sums[1], side.sums[2]);
  }

  MORPHOGEN_HD void operator()(int x, int y) const {
    const int own = mask.at(x, y);
    const int known = clamp(
        kKnownParts * min<int>(sides[0].weight.at(x, y), sides[1].weight.at(x, y)), 0, kWhite);
    const int say = mul14(known, kWhite - max<int>(sides[0].sure.at(x, y), sides[1].sure.at(x, y)));
    out.at(x, y) =
        static_cast<int16_t>(say > 0 ? own + mul14(by_colour(x, y, own) - own, say) : own);
  }

 private:
  [[nodiscard]] MORPHOGEN_HD int by_colour(int x, int y, int own) const {
    int along = kAlike * own / kWhite;
    int whole = kAlike;
    MORPHOGEN_UNROLLED
    for (int c = 0; c < 3; ++c) {
      const auto usual = [&](const Side& side) {
        return clamp(255 * side.sums[c].at(x, y) / side.weight.at(x, y), 0, 255);
      };
      const int outside = usual(sides[1]);
      const int way = usual(sides[0]) - outside;
      along += (colours[c].at(x, y) / 64 - outside) * way;
      whole += way * way;
    }
    // A little steeper, so that a colour near either side's counts as that side's.
    return clamp((1024 * along / whole - 512) * 22 + kWhite / 2, 0, kWhite);
  }
};

}  // namespace morphogen::stage
