// Growing only a part of the picture, and knowing which of its pixels are those of the whole.
//
// The cells on the window's cut edges start alive and uncertain, and a pixel with an uncertain
// living neighbour is born uncertain. No birth outside could have reached the window sooner than
// those cells, so every pixel that is born certain has the time and colour that it has in the
// whole.
#pragma once

#include <functional>
#include <map>

#include "core/shortfall.h"
#include "models/growth/frontier/growth_plan.h"
#include "morphogen/error.h"

namespace morphogen::inline models {

/// Set in the relief of an uncertain pixel, whose colour means nothing.
inline constexpr uint16_t kUncertain = 0x8000;

/// A tick; or, once the pixels with no speed have been let go, this plus the ticks since.
using Moment = int64_t;
inline constexpr Moment kAfterRelease = int64_t{1} << 48;

/// The tiles that the frontier is crossing have come to more than its memory.
class FrontierTooLong : public Shortfall {
 public:
  FrontierTooLong()
      : Shortfall("--memory", "the frontier has grown too long for the budget",
                  "use a larger one") {}
};

struct GrowthWindow {
  Rect tiles;  ///< It may lie partly beyond the edges of a picture that wraps.
  Rect core;   ///< The tiles that are wanted.
  int64_t most_births = INT64_MAX;
  Moment last_moment = INT64_MAX;
  /// If given, it counts the core's births at each moment.
  std::map<Moment, int64_t>* births = nullptr;
};

/// Hands over the core's tiles that are certain, and returns whether all were.
bool grow_window(const GrowthPlan& plan, const GrowthWindow& window, const TileSink& sink,
                 int64_t memory, const std::function<void(double)>& progress);

/// What that is expected to need at its longest, for a window of this size with so many starts.
int64_t window_bytes(Size size, int64_t starts, bool guided);

}  // namespace morphogen::inline models
