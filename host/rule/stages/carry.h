// Carrying a halftone from one frame to the next. Where the picture has not changed, cells are
// held: they take no kernel, and their old field as their bias, so they come out exactly as they
// were.
#pragma once

#include "core/fixed.h"
#include "core/window.h"

namespace morphogen::stage {

/// The kernel of a cell that is held.
inline constexpr int kNoKernel = -1;

/// What a node does in a frame.
enum Activity : int16_t { kHeld = 0, kCarried = 1, kRestarted = 2 };

/// Marks the nodes that have drifted from the tone at which they were last simulated.
struct FindChanges {
  static constexpr const char* kName = "find changes";
  Plane now;
  Plane then;
  int threshold;
  Plane changed;

  MORPHOGEN_HD void operator()(int x, int y) const {
    changed.at(x, y) = magnitude(now.at(x, y) - then.at(x, y)) > threshold ? kSignedLimit : 0;
  }
};

struct ChooseActivity {
  static constexpr const char* kName = "choose activity";
  /// After a greater change, or from a tone this near to black or white, the old marks are of no
  /// use, and they start from noise.
  static constexpr int kRestartingChange = kWhite / 5;
  static constexpr int kMarklessTone = kWhite / 40;
  Plane now;
  Plane nearby;  ///< The changes, blurred; absent in a frame that starts afresh.
  Plane then;
  Plane feedback;  ///< Or absent.
  Plane activity;

  MORPHOGEN_HD void operator()(int x, int y) const {
    const int before = nearby ? then.at(x, y) : 0;
    const bool active = !nearby || nearby.at(x, y) > kSignedLimit / 32;
    const bool markless = smaller(before, kWhite - before) < kMarklessTone;
    const bool restarted =
        active && (markless || magnitude(now.at(x, y) - before) > kRestartingChange);
    activity.at(x, y) = restarted ? kRestarted : active ? kCarried : kHeld;
    if (active) then.at(x, y) = now.at(x, y);
    if (restarted && feedback) feedback.at(x, y) = 0;
  }
};

struct CarryCells {
  static constexpr const char* kName = "carry cells";
  Plane activity;
  int shift;
  Plane field;
  Plane kernels;
  Plane bias;
  Window<uint8_t> state;

  MORPHOGEN_HD void operator()(int x, int y) const {
    const int activity_here = activity.at(x >> shift, y >> shift);
    if (activity_here != kRestarted) state.at(x, y) = field.at(x, y) > 0 ? 1 : 0;
    if (activity_here != kHeld) return;
    kernels.at(x, y) = kNoKernel;
    bias.at(x, y) = field.at(x, y);
  }
};

}  // namespace morphogen::stage
