// Carrying a halftone from one frame to the next. Where the picture has not changed, cells are
// held: they take no kernel, and their old level set as their bias, so they come out exactly as
// they were.
#pragma once

#include "core/fixed.h"
#include "stages/ports.h"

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

  void declare(Ports& ports) {
    ports.writes(changed);
    ports.reads(now);
    ports.reads(then);
  }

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
  /// A node is active if this much of the blurred changes reaches it.
  static constexpr int kNearAChange = kSignedLimit / 32;
  Plane now;
  Plane nearby;  ///< The changes, blurred; absent in a frame that starts afresh.
  Plane then;
  Plane feedback;  ///< Or absent.
  Plane activity;

  void declare(Ports& ports) {
    ports.writes(activity);
    ports.reads(now);
    ports.reads(nearby);
    ports.updates(then);
    ports.updates(feedback);
  }

  MORPHOGEN_HD void operator()(int x, int y) const {
    const int before = nearby ? then.at(x, y) : 0;
    const bool active = !nearby || nearby.at(x, y) > kNearAChange;
    const bool markless = min(before, kWhite - before) < kMarklessTone;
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
  Plane level_set;
  Plane kernels;
  Plane bias;
  BytePlane state;

  void declare(Ports& ports) {
    ports.updates(bias);
    ports.updates(kernels);
    ports.updates(state);
    ports.reads(activity);
    ports.reads(level_set);
  }

  MORPHOGEN_HD void operator()(int x, int y) const {
    const int activity_here = activity.at(x >> shift, y >> shift);
    if (activity_here != kRestarted) state.at(x, y) = level_set.at(x, y) > 0 ? 1 : 0;
    if (activity_here != kHeld) return;
    kernels.at(x, y) = kNoKernel;
    bias.at(x, y) = level_set.at(x, y);
  }
};

/// Copies a plane into one that lasts, except at nodes that are held.
struct KeepUnlessHeld {
  static constexpr const char* kName = "keep unless held";
  Plane in;
  Plane activity;  ///< Absent if none is held.
  int shift;       ///< Of the activity's nodes, against the plane's.
  Plane kept;

  void declare(Ports& ports) {
    if (activity) ports.updates(kept);
    if (!activity) ports.writes(kept);
    ports.reads(in);
    ports.reads(activity);
  }

  MORPHOGEN_HD void operator()(int x, int y) const {
    if (!activity || activity.at(x >> shift, y >> shift) != kHeld) kept.at(x, y) = in.at(x, y);
  }
};

/// Makes the rest of a lasting plane repeat the `period` rows from `first` on.
struct RepeatRows {
  static constexpr const char* kName = "repeat rows";
  Plane plane;
  Plane same;  ///< The same plane, of which it reads only the rows that it leaves alone.
  int first;
  int period;

  void declare(Ports& ports) {
    ports.updates(plane);
    ports.reads(same, around(0, Span::kAnywhere));
  }

  MORPHOGEN_HD void operator()(int x, int y) const {
    const int original = first + modulo(y - first, period);
    if (original != y) plane.at(x, y) = same.at(x, original);
  }
};

}  // namespace morphogen::stage
