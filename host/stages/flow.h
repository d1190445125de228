// Optical flow: for each node, the way back to where its part of the picture was in the last frame.
//
// It is found by inverse search on a pyramid. At each level a patch around every node tries the
// flows of the coarser nodes near it, searches around the best, and refines that by Lucas and
// Kanade's method.
#pragma once

#include "core/fixed.h"
#include "stages/neighbours.h"
#include "stages/ports.h"

namespace morphogen::stage {

/// Flow is in cells, in Q6, and no longer than this many along either axis.
inline constexpr int kFlowBits = 6;
inline constexpr int kMostFlow = 255;
/// The finished flow has a value for each square of 2 to this power of cells.
inline constexpr int kFlowShift = 3;

struct FlowPlanes {
  Plane right;
  Plane down;

  [[nodiscard]] MORPHOGEN_HD Cell at(int x, int y) const { return {right.at(x, y), down.at(x, y)}; }
  [[nodiscard]] MORPHOGEN_HD Cell folded(int x, int y) const {
    return {right.folded(x, y), down.folded(x, y)};
  }
  MORPHOGEN_HD void set(int x, int y, Cell flow) const {
    constexpr int kLimit = kMostFlow << kFlowBits;
    right.at(x, y) = static_cast<int16_t>(clamp(flow.x, -kLimit, kLimit));
    down.at(x, y) = static_cast<int16_t>(clamp(flow.y, -kLimit, kLimit));
  }
  void is_read(Ports& ports, const Reach& reach = {}) {
    ports.reads(right, reach);
    ports.reads(down, reach);
  }
  void is_written(Ports& ports) {
    ports.writes(right);
    ports.writes(down);
  }
};

/// A square of this frame's tones, and the sums that are taken over it.
struct Patch {
  static constexpr int kSide = 8;
  static constexpr int kArea = kSide * kSide;
  /// Differences of tones lose this many bits, so that sums of their products fit 32.
  static constexpr int kDroppedBits = 3;
  /// Offsets that need not be whole are Q8.
  static constexpr int kOffsetBits = 8;

  /// Of the differences between the tones on either side, across (x) and down (y).
  struct Slopes {
    int x = 0, y = 0, xx = 0, xy = 0, yy = 0;
  };
  /// Of the errors (e) that are left when the last frame is moved, and those times the slopes.
  struct Errors {
    int e = 0, ee = 0, ex = 0, ey = 0;
  };

  /// An offset's fraction, in Q15.
  static MORPHOGEN_HD int weight_of(int offset) {
    return (offset & ((1 << kOffsetBits) - 1)) << (15 - kOffsetBits);
  }
};

/// The threads that share a patch's sums, if there is only one. A card has a warp.
struct OneThread {
  static constexpr int kCount = 1;
  static MORPHOGEN_HD int own() { return 0; }
  static MORPHOGEN_HD int total(int part) { return part; }
};

/// The CPU has a SIMD version of it.
template <class Threads = OneThread>
class PatchSums : Patch {
 public:
  MORPHOGEN_HD PatchSums(const Plane& now, const Plane& before, Cell corner)
      : now_(now), before_(before), corner_(corner) {}

  [[nodiscard]] MORPHOGEN_HD Slopes slopes() const {
    Slopes sums;
    for_each({}, [&](int x, int y, auto read) {
      const Cell slope = slope_at(x, y, read);
      sums = {sums.x + slope.x, sums.y + slope.y, sums.xx + slope.x * slope.x,
              sums.xy + slope.x * slope.y, sums.yy + slope.y * slope.y};
    });
    return {Threads::total(sums.x), Threads::total(sums.y), Threads::total(sums.xx),
            Threads::total(sums.xy), Threads::total(sums.yy)};
  }

  /// The sum of absolute differences from the last frame, at a whole offset.
  [[nodiscard]] MORPHOGEN_HD int distance(Cell offset) const {
    int sum = 0;
    for_each(offset, [&](int x, int y, auto read) {
      sum +=
          magnitude(read(now_, x, y) - read(before_, x + offset.x, y + offset.y)) >> kDroppedBits;
    });
    return Threads::total(sum);
  }

  [[nodiscard]] MORPHOGEN_HD Errors errors(Cell offset) const {
    Errors sums;
    for_each({offset.x >> kOffsetBits, offset.y >> kOffsetBits}, [&](int x, int y, auto read) {
      const int left = x + (offset.x >> kOffsetBits);
      const auto along = [&](int row) {
        return lerp15(static_cast<int16_t>(read(before_, left, row)),
                      static_cast<int16_t>(read(before_, left + 1, row)), weight_of(offset.x));
      };
      const int top = y + (offset.y >> kOffsetBits);
      const int error =
          (read(now_, x, y) - lerp15(along(top), along(top + 1), weight_of(offset.y))) >>
          kDroppedBits;
      const Cell slope = slope_at(x, y, read);
      sums = {sums.e + error, sums.ee + error * error, sums.ex + error * slope.x,
              sums.ey + error * slope.y};
    });
    return {Threads::total(sums.e), Threads::total(sums.ee), Threads::total(sums.ex),
            Threads::total(sums.ey)};
  }

 private:
  /// `visit` is also told how to read both frames, if the last is moved by `offset`.
  template <class Visit>
  MORPHOGEN_HD void for_each(Cell offset, const Visit& visit) const {
    const auto all = [&](auto read) {
      for (int i = 0; i < kArea; i += Threads::kCount)
        visit(corner_.x + (i + Threads::own()) % kSide, corner_.y + (i + Threads::own()) / kSide,
              read);
    };
    const bool is_inside =
        holds_square(now_, corner_.x - 1, corner_.y - 1, kSide + 2) &&
        holds_square(before_, corner_.x + offset.x, corner_.y + offset.y, kSide + 1);
    is_inside ? all(Inside()) : all(NearEdge());
  }

  template <class Read>
  [[nodiscard]] MORPHOGEN_HD Cell slope_at(int x, int y, Read read) const {
    return {(read(now_, x + 1, y) - read(now_, x - 1, y)) >> kDroppedBits,
            (read(now_, x, y + 1) - read(now_, x, y - 1)) >> kDroppedBits};
  }

  const Plane& now_;
  const Plane& before_;
  Cell corner_;
};

/// The flow at one level of the pyramid. A node is half a patch wide.
struct MatchPatches {
  static constexpr const char* kName = "match patches";
  static constexpr int kNodeShift = 2;
  /// What another offset must gain on the expected one: a share of its distance, and this much for
  /// each tone of the patch.
  static constexpr int kSurerShift = 3;
  static constexpr int kSurerBy = 4;
  /// Where the squared slopes sum to this, the patch and the coarser flow have an equal say.
  static constexpr int kStiffness = 1500;
  /// A scene counts as still until moving it takes away half of the squared error, and this much.
  static constexpr int kLeastGain = 500;

  Plane now;  ///< Tones, with a value for each square of 2^level cells.
  Plane before;
  int level;
  FlowPlanes coarser;  ///< Absent at the top.
  int search;          ///< How far, in this level's values.
  FlowPlanes flow;
  Plane trust;  ///< How well the patch fixes the flow, from 1 to 256.
  /// Patches overlap, so those on a chessboard's black squares may be enough. The other nodes get
  /// the coarser flow and the least trust, and smoothing fills them in.
  bool is_chequered = false;

  void declare(Ports& ports) {
    flow.is_written(ports);
    ports.writes(trust);
    ports.reads(now, around(Span::kAnywhere, Span::kAnywhere));
    ports.reads(before, around(Span::kAnywhere, Span::kAnywhere));
    coarser.is_read(ports, around(1, 1));
  }

  template <class AnyPatch = PatchSums<>>
  MORPHOGEN_HD void operator()(int x, int y) const {
    const Cell near = coarser_at(x, y, 0, 0);
    const Cell across = coarser_at(x, y, 1, 0);
    const Cell down = coarser_at(x, y, 0, 1);
    const Cell far = coarser_at(x, y, 1, 1);
    const Cell expected{(9 * near.x + 3 * (across.x + down.x) + far.x + 8) >> 4,
                        (9 * near.y + 3 * (across.y + down.y) + far.y + 8) >> 4};
    if (is_chequered && (x + y) % 2 != 0) {
      flow.set(x, y, {in_cells(expected.x), in_cells(expected.y)});
      trust.at(x, y) = 1;
      return;
    }
    const AnyPatch patch(
        now, before,
        {corner_of(x, whole(expected.x), now.width), corner_of(y, whole(expected.y), now.height)});

    Cell start = expected;
    int to_beat = -1;
    const auto distance = [&](Cell at) { return patch.distance({whole(at.x), whole(at.y)}); };
    const auto offer = [&](Cell other) {
      if (whole(other.x) == whole(start.x) && whole(other.y) == whole(start.y)) return;
      if (to_beat < 0) {
        const int first = distance(expected);
        to_beat = max(first - (first >> kSurerShift) - kSurerBy * Patch::kArea, 0);
      }
      if (const int found = to_beat > 0 ? distance(other) : 0; found < to_beat) {
        to_beat = found;
        start = other;
      }
    };
    offer(near);
    offer(across);
    offer(down);
    offer(far);
    offer({});
    const Cell centre = start;
    for (int dy = -search; dy <= search; ++dy) {
      for (int dx = -search; dx <= search; ++dx)
        offer({centre.x + dx * kOne, centre.y + dy * kOne});
    }
    refine(patch, start, x, y);
  }

 private:
  static constexpr int kOne = 1 << Patch::kOffsetBits;
  static constexpr int kFinerBits = Patch::kOffsetBits - kFlowBits;

  static MORPHOGEN_HD int whole(int offset) { return (offset + kOne / 2) >> Patch::kOffsetBits; }

  [[nodiscard]] MORPHOGEN_HD int in_cells(int offset) const {
    return (offset * (1 << level) + (1 << (kFinerBits - 1))) >> kFinerBits;
  }

  /// Near a border the patch moves inwards, until both frames hold all of it.
  static MORPHOGEN_HD int corner_of(int node, int offset, int size) {
    const int centred = (node << kNodeShift) - Patch::kSide / 4;
    return max(min(centred, size - Patch::kSide - 2 - max(offset, 0)), 1 + max(-offset, 0));
  }

  /// As an offset at this level: the flow of the node that covers this one, or of one beside that.
  [[nodiscard]] MORPHOGEN_HD Cell coarser_at(int x, int y, int dx, int dy) const {
    if (!coarser.right) return {};
    const Cell found =
        coarser.folded((x >> 1) + dx * (2 * (x & 1) - 1), (y >> 1) + dy * (2 * (y & 1) - 1));
    return {(found.x * (1 << kFinerBits)) >> level, (found.y * (1 << kFinerBits)) >> level};
  }

  /// Means are taken out of every sum, so that a change of light is not taken for motion.
  template <class AnyPatch>
  MORPHOGEN_HD void refine(const AnyPatch& patch, Cell start, int x, int y) const {
    const auto centred = [](int products, int64_t a, int b) { return products - (a * b >> 6); };
    static_assert(Patch::kArea == 1 << 6);
    // This many more bits go, so that the solution's terms fit 64.
    constexpr int kBits = 4;
    const Patch::Slopes slopes = patch.slopes();
    const int64_t xx = (centred(slopes.xx, slopes.x, slopes.x) + kStiffness) >> kBits;
    const int64_t yy = (centred(slopes.yy, slopes.y, slopes.y) + kStiffness) >> kBits;
    const int64_t xy = centred(slopes.xy, slopes.x, slopes.y) >> kBits;
    const int64_t determinant = max<int64_t>(xx * yy - xy * xy, 1);

    Cell offset = start;
    int64_t error = 0;
    for (int round = 0; round < 2; ++round) {
      const Patch::Errors errors = patch.errors(offset);
      error = centred(errors.ee, errors.e, errors.e);
      // A slope spans two values, so the step that undoes an error is doubled.
      const auto pull = [&](int products, int slope, int strayed) {
        return (centred(products, errors.e, slope) * 2 * kOne - int64_t{kStiffness} * strayed) >>
               kBits;
      };
      const int64_t right = pull(errors.ex, slopes.x, offset.x - start.x);
      const int64_t down = pull(errors.ey, slopes.y, offset.y - start.y);
      const auto solved = [&](int64_t term) {
        return static_cast<int>(clamp<int64_t>(term / determinant, -kOne, kOne));
      };
      const Cell step{solved(yy * right - xy * down), solved(xx * down - xy * right)};
      const int64_t gain = (step.x * right + step.y * down) >> (2 * Patch::kOffsetBits + 2 - kBits);
      if (offset.x == 0 && offset.y == 0 && gain < error / 2 + kLeastGain) break;
      offset = {offset.x + step.x, offset.y + step.y};
      error = max<int64_t>(error - gain, 0);
      if (magnitude(step.x) + magnitude(step.y) < kOne / 4) break;
    }
    flow.set(x, y, {in_cells(offset.x), in_cells(offset.y)});
    // Roughly the slopes' strength in their weakest direction, against the error that is left.
    const int64_t weakest = (determinant << kBits) / (xx + yy);
    trust.at(x, y) =
        static_cast<int16_t>(1 + 255 * weakest / (weakest + 16 * (error + kStiffness)));
  }
};

/// Averages each node's flow with those of its neighbours, by how far they can be trusted. One that
/// is well trusted itself heeds only those that move with it.
struct SmoothFlow {
  static constexpr const char* kName = "smooth flow";
  static constexpr int kBorder = 1;
  FlowPlanes in;
  Plane trust;
  int level;
  int stillest;  ///< A slower flow becomes none.
  FlowPlanes out;
  Plane out_trust;

  [[nodiscard]] int rows() const { return trust.height; }

  void declare(Ports& ports) {
    out.is_written(ports);
    ports.writes(out_trust);
    in.is_read(ports, around(1, 1));
    ports.reads(trust, around(1, 1));
  }

  template <class Read = NearEdge>
  MORPHOGEN_HD void operator()(int x, int y, Read read = {}) const {
    const Cell own = in.at(x, y);
    const int own_trust = trust.at(x, y);
    Cell sum;
    int total = 0;
    MORPHOGEN_UNROLLED
    for (int i = 0; i < 9; ++i) {
      const int dx = i % 3 - 1;
      const int dy = i / 3 - 1;
      const Cell change{read(in.right, x + dx, y + dy) - own.x,
                        read(in.down, x + dx, y + dy) - own.y};
      const int apart = (magnitude(change.x) + magnitude(change.y)) >> level;
      const int weight = max(read(trust, x + dx, y + dy) - (own_trust * apart >> kFlowBits), 0);
      sum = {sum.x + weight * change.x, sum.y + weight * change.y};
      total += weight;
    }
    const Cell mean{own.x + quotient(sum.x, total), own.y + quotient(sum.y, total)};
    const int moves = magnitude(mean.x) + magnitude(mean.y) < stillest ? 0 : 1;
    out.set(x, y, {mean.x * moves, mean.y * moves});
    out_trust.at(x, y) = static_cast<int16_t>(max(total / 9, 1));
  }
};

/// A place between two values, and Catmull and Rom's weights for the four around it.
struct CubicTaps {
  int first = 0;  ///< The offset of the second of the four.
  /// In Q15, of the others' differences from the second. So a whole offset copies exactly.
  int behind = 0;
  int next = 0;
  int beyond = 0;

  /// `offset` is Q6.
  MORPHOGEN_HD explicit CubicTaps(int offset) : first(offset >> kFlowBits) {
    constexpr int kWhole = 1 << kFlowBits;
    constexpr int kToQ15 = 3 * kFlowBits + 1 - 15;
    const int t = offset & (kWhole - 1);
    const int u = kWhole - t;
    behind = -(t * u * u >> kToQ15);
    next = t * (kWhole * kWhole + 4 * kWhole * t - 3 * t * t) >> kToQ15;
    beyond = -(t * t * u >> kToQ15);
  }

  template <class Value>
  [[nodiscard]] MORPHOGEN_HD int of(const Value& value) const {
    const int base = value(first);
    return base + mul15(value(first - 1) - base, behind) + mul15(value(first + 1) - base, next) +
           mul15(value(first + 2) - base, beyond);
  }
};

/// Moves a plane of the last frame to where the flow says that it now lies.
struct Warp {
  static constexpr const char* kName = "warp";
  /// Neighbouring flows that differ by more than this would tear a mark.
  static constexpr int kTearing = (1 << kFlowBits) / 2;
  /// Between those the flow is interpolated, for each square of this many cells a side.
  static constexpr int kPiece = 2;
  Plane in;  ///< From `low` to `high`, which are at most kWhite apart; and so is `out`.
  FlowPlanes flow;
  int shift;  ///< Of the plane's nodes.
  int low;
  int high;
  Plane out;

  void declare(Ports& ports) {
    ports.writes(out);
    const int reach = (kMostFlow >> shift) + 3;
    ports.reads(in, around(reach, reach));
    flow.is_read(ports, around(1, 1));
  }

  /// Of the flow's node at this position. A plane on nodes is too smooth to show a tear.
  [[nodiscard]] MORPHOGEN_HD bool is_sheared(int x, int y) const {
    if (shift > 0) return false;
    const Cell own = flow.at(x, y);
    const auto apart = [&](int dx, int dy) {
      const Cell other{NextDoor()(flow.right, x + dx, y + dy),
                       NextDoor()(flow.down, x + dx, y + dy)};
      return magnitude(other.x - own.x) + magnitude(other.y - own.y);
    };
    return max(max(apart(-1, 0), apart(1, 0)), max(apart(0, -1), apart(0, 1))) > kTearing;
  }

  /// At the middle of a cell's piece.
  [[nodiscard]] MORPHOGEN_HD Cell flow_between(int x, int y) const {
    constexpr int kSide = 1 << kFlowShift;
    const Cell from{(x | kPiece / 2) - kSide / 2, (y | kPiece / 2) - kSide / 2};
    const Cell node{from.x >> kFlowShift, from.y >> kFlowShift};
    const Cell share{from.x & (kSide - 1), from.y & (kSide - 1)};
    const auto of = [&](const Plane& part) {
      const auto along = [&](int row) {
        return (kSide - share.x) * NextDoor()(part, node.x, row) +
               share.x * NextDoor()(part, node.x + 1, row);
      };
      return ((kSide - share.y) * along(node.y) + share.y * along(node.y + 1) +
              kSide * kSide / 2) >>
             (2 * kFlowShift);
    };
    return {of(flow.right), of(flow.down)};
  }

  [[nodiscard]] MORPHOGEN_HD CubicTaps taps(int flow_here) const {
    return CubicTaps((flow_here + (1 << shift >> 1)) >> shift);
  }

  MORPHOGEN_HD void operator()(int x, int y) const {
    const Cell node{x >> (kFlowShift - shift), y >> (kFlowShift - shift)};
    const Cell here = is_sheared(node.x, node.y) ? flow_between(x, y) : flow.at(node.x, node.y);
    const CubicTaps across = taps(here.x);
    const CubicTaps down = taps(here.y);
    const auto moved = [&](auto read) {
      return down.of(
          [&](int dy) { return across.of([&](int dx) { return read(in, x + dx, y + dy); }); });
    };
    const int value = holds_square(in, x + across.first - 1, y + down.first - 1, 4)
                          ? moved(Inside())
                          : moved(NearEdge());
    out.at(x, y) = static_cast<int16_t>(clamp(value, low, high));
  }
};

}  // namespace morphogen::stage
