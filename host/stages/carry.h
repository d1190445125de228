// Carrying a halftone from one frame to the next.
//
// Each node has a retention: the share of the last frame's marks, moved along the flow, that stays
// in this frame's. Where nothing has moved or changed the retention is whole, and the cells are
// held: they take no kernel, and come out exactly as they were.
#pragma once

#include "core/fixed.h"
#include "stages/flow.h"
#include "stages/ports.h"

namespace morphogen::stage {

/// The kernel of a cell that is held.
inline constexpr int kNoKernel = -1;

/// A retention is Q15, or one of these.
inline constexpr int kHeld = kQ15 - 1;

inline constexpr int kRestarted = -1;

/// Misfit says how far a node's marks are from suiting the picture. It dies away over a few frames.
inline constexpr int kMovingMisfit = 64;
/// The flow has failed here, or the picture was hidden: the marks start from noise.
inline constexpr int kLostMisfit = kSignedLimit;

struct FindMisfit {
  static constexpr const char* kName = "find misfit";
  /// After a greater change, or any from a tone this near to black or white, the old marks are of
  /// no use.
  static constexpr int kRestartingChange = kWhite / 7;
  static constexpr int kMarklessTone = kWhite / 40;
  Plane now;
  Plane then;    ///< The tones that the marks stand for, moved along the flow.
  Plane before;  ///< The last frame's misfit, likewise.
  FlowPlanes flow;
  int shift;
  int threshold;  ///< The change of tone that counts.
  Plane misfit;

  void declare(Ports& ports) {
    ports.writes(misfit);
    ports.reads_each(now, then, before);
    flow.is_read(ports);
  }

  MORPHOGEN_HD void find(int x, int y, Cell moved) const {
    const auto outside = [&](int at, int by, int size) {
      return static_cast<unsigned>(at + ((by + (1 << (kFlowBits + shift - 1))) >>
                                         (kFlowBits + shift))) >= static_cast<unsigned>(size);
    };
    const int old = then.at(x, y);
    const int change = magnitude(now.at(x, y) - old);
    const int restarting = min(old, kWhite - old) < kMarklessTone ? threshold : kRestartingChange;
    int value =
        max(before.at(x, y) * 3 / 4 - kMovingMisfit, (moved.x | moved.y) != 0 ? kMovingMisfit : 0);
    value = change > threshold ? max(value, change) : value;
    value = change > restarting ? kLostMisfit : value;
    value = outside(x, moved.x, now.width) ? kLostMisfit : value;
    value = outside(y, moved.y, now.height) ? kLostMisfit : value;
    misfit.at(x, y) = static_cast<int16_t>(value);
  }

  MORPHOGEN_HD void operator()(int x, int y) const {
    find(x, y, flow.at(x >> (kFlowShift - shift), y >> (kFlowShift - shift)));
  }
};

/// For a rule whose marks keep the tone that they began with: restarts them once the picture has
/// drifted from it, however slowly.
struct RestartDrifted {
  static constexpr const char* kName = "restart drifted";
  Plane broad;   ///< This frame's tones, blurred.
  Plane before;  ///< The last frame's `origin`, moved along the flow.
  int most;
  Plane misfit;
  Plane origin;  ///< What `broad` was when the marks began.

  void declare(Ports& ports) {
    ports.writes(origin);
    ports.updates(misfit);
    ports.reads_each(broad, before);
  }

  MORPHOGEN_HD void operator()(int x, int y) const {
    const int16_t tone = broad.at(x, y);
    const int16_t old = before.at(x, y);
    const int16_t found = misfit.at(x, y);
    const int16_t value = magnitude(tone - old) > most ? int16_t{kLostMisfit} : found;
    misfit.at(x, y) = value;
    origin.at(x, y) = value == kLostMisfit ? tone : old;
  }
};

struct ChooseRetention {
  static constexpr const char* kName = "choose retention";
  /// A node is held unless this much of the blurred misfit reaches it.
  static constexpr int kWaking = kMovingMisfit / 3;

  /// The retention lost for each unit of it.
  static constexpr int kLoosening = 12;
  Plane misfit;
  Plane nearby;  ///< The misfit, blurred.
  Plane now;     ///< This and the next are as in `FindMisfit`.
  Plane then;
  int firmest;  ///< The retention of a node at rest that is not held.
  Plane retention;

  void declare(Ports& ports) {
    ports.writes(retention);
    ports.reads_each(misfit, nearby, now, then);
  }

  MORPHOGEN_HD void operator()(int x, int y) const {
    const int near = nearby.at(x, y);
    // However slight the change that led to it, pure black or white has no marks.
    const int tone = now.at(x, y);
    const int resting = tone != then.at(x, y) && min(tone, kWhite - tone) <= 0 ? kRestarted : kHeld;
    const int loosened = near < kWaking ? resting : max(firmest - kLoosening * near, 0);
    retention.at(x, y) =
        static_cast<int16_t>(misfit.at(x, y) == kLostMisfit ? kRestarted : loosened);
  }
};

/// Starts cells from the last frame's level set, unless they are restarted, and holds some.
struct CarryCells {
  static constexpr const char* kName = "carry cells";
  Plane retention;
  int shift;
  Plane level_set;
  Plane kernels;
  Plane bias;
  BytePlane state;

  void declare(Ports& ports) {
    ports.updates(bias);
    ports.updates(kernels);
    ports.updates(state);
    ports.reads_each(retention, level_set);
  }

  MORPHOGEN_HD void operator()(int x, int y) const {
    const int retention_here = retention.at(x >> shift, y >> shift);
    if (retention_here != kRestarted) state.at(x, y) = level_set.at(x, y) > 0 ? 1 : 0;
    if (retention_here != kHeld) return;
    kernels.at(x, y) = kNoKernel;
    bias.at(x, y) = level_set.at(x, y);
  }
};

/// This frame's values, drawn towards the last one's by the retention.
struct Settle {
  static constexpr const char* kName = "settle";
  Plane now;
  Plane before;
  Plane retention;  ///< Without it, this is a copy of `now`.
  int shift;        ///< Of the retention's nodes, against the plane's.
  bool only_held;   ///< If so, nothing stays except where a node is held.
  Plane out;

  void declare(Ports& ports) {
    ports.writes(out);
    ports.reads_each(now, before, retention);
  }

  MORPHOGEN_HD void operator()(int x, int y) const {
    out.at(x, y) = retention ? lerp15(now.at(x, y), before.at(x, y),
                                      share(retention.at(x >> shift, y >> shift)))
                             : now.at(x, y);
  }

 private:
  [[nodiscard]] MORPHOGEN_HD int share(int retention_here) const {
    return retention_here == kHeld ? kQ15 : only_held ? 0 : max(retention_here, 0);
  }
};

/// A running mean over the last few frames, which begins anew where the marks do.
struct MeanOverFrames {
  static constexpr const char* kName = "mean over frames";
  Plane now;
  Plane before;
  Plane retention;  ///< On the same nodes.
  int share;        ///< Of `before`, in Q15.
  Plane mean;

  void declare(Ports& ports) {
    ports.writes(mean);
    ports.reads_each(now, before, retention);
  }

  MORPHOGEN_HD void operator()(int x, int y) const {
    mean.at(x, y) =
        lerp15(now.at(x, y), before.at(x, y), retention.at(x, y) == kRestarted ? 0 : share);
  }
};

struct ClearRestarted {
  static constexpr const char* kName = "clear restarted";
  Plane retention;
  Plane values;  ///< On the same nodes.

  void declare(Ports& ports) {
    ports.updates(values);
    ports.reads(retention);
  }

  MORPHOGEN_HD void operator()(int x, int y) const {
    const int16_t value = values.at(x, y);
    values.at(x, y) = retention.at(x, y) == kRestarted ? int16_t{0} : value;
  }
};

/// How far the scene has lately been drawn out, by a zoom or by something that comes nearer.
struct TrackStretch {
  static constexpr const char* kName = "track stretch";
  static constexpr int kBorder = 1;
  /// A zoom of 1% a frame gives a divergence of about 20, and leads to the greatest stretch. One
  /// beyond this is the border between two things.
  static constexpr int kSteepest = 64;
  static constexpr int kGain = 40;
  FlowPlanes flow;
  Plane before;  ///< The last frame's, moved along the flow.
  Plane stretch;

  [[nodiscard]] int rows() const { return stretch.height; }

  void declare(Ports& ports) {
    ports.writes(stretch);
    ports.reads(before);
    flow.is_read(ports, around(1, 1));
  }

  template <class Read = NearEdge>
  MORPHOGEN_HD void operator()(int x, int y, Read read = {}) const {
    const int divergence = read(flow.right, x - 1, y) - read(flow.right, x + 1, y) +
                           read(flow.down, x, y - 1) - read(flow.down, x, y + 1);
    const int sum =
        before.at(x, y) * 15 / 16 + kGain * (magnitude(divergence) > kSteepest ? 0 : divergence);
    stretch.at(x, y) = static_cast<int16_t>(clamp(sum, -kWhite / 2, kWhite / 2));
  }
};

/// Steers what one segment of frames keeps into what the next one keeps, a patch at a time, so that
/// the two are the same once the handover is complete.
struct HandOver {
  static constexpr const char* kName = "hand over";
  /// A place's turn is within this of 0, and its change lasts as long.
  static constexpr int kTurnBits = 11;
  static constexpr int kLastTurn = 1 << kTurnBits;
  Plane next;
  Plane turns;    ///< Smooth noise.
  int turn_gain;  ///< Q8.
  Plane kept;
  FrameValues frame{};

  void declare(Ports& ports) {
    ports.updates(kept);
    ports.reads_each(next, turns);
    ports.takes(frame);
  }

  MORPHOGEN_HD void operator()(int x, int y) const {
    const int turn = clamp(turns.at(x, y) * turn_gain >> 8, -kLastTurn, kLastTurn);
    const int clock = (3 * kLastTurn * frame.handover >> 15) - kLastTurn;
    kept.at(x, y) =
        lerp15(kept.at(x, y), next.at(x, y), clamp(clock - turn, 0, kLastTurn) << (15 - kTurnBits));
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
