// The stages of McCabe's multi-scale Turing patterns.
#pragma once

#include "core/fixed.h"
#include "stages/ports.h"

namespace morphogen::stage {

/// The mean of a plane's copies, turned evenly about a point.
struct Symmetrise {
  static constexpr const char* kName = "symmetrise";
  static constexpr int kPlaceBits = 8;

  Plane in;
  Plane out;
  Cell centre;        ///< In 256ths of a value's spacing.
  const Cell* turns;  ///< The cosine and sine of each, in Q14.
  int count;

  void declare(Ports& ports) {
    ports.writes(out);
    ports.reads(in, around(Span::kAnywhere, in.width + in.height));
    ports.table(turns, count);
  }

  MORPHOGEN_HD void operator()(int x, int y) const {
    constexpr int kOne = 1 << kPlaceBits;
    const int64_t right = x * kOne - centre.x;
    const int64_t down = y * kOne - centre.y;
    int sum = 0;
    for (int i = 0; i < count; ++i) {
      const auto u =
          static_cast<int>(centre.x + ((right * turns[i].x - down * turns[i].y) >> kQ14Bits));
      const auto v =
          static_cast<int>(centre.y + ((right * turns[i].y + down * turns[i].x) >> kQ14Bits));
      const int first = fold(u >> kPlaceBits, in.width, in.edge_x);
      const int second = fold((u >> kPlaceBits) + 1, in.width, in.edge_x);
      const auto along = [&](int row) {
        const int16_t* values = in.folded_row(row);
        return values[first] * kOne + (values[second] - values[first]) * (u & (kOne - 1));
      };
      const int above = along(v >> kPlaceBits);
      sum += above + ((along((v >> kPlaceBits) + 1) - above) * (v & (kOne - 1)) >> kPlaceBits);
    }
    out.at(x, y) = static_cast<int16_t>((sum / count + kOne / 2) >> kPlaceBits);
  }
};

/// One step. Each scale has a difference of two blurs, and would move the value by its own amount
/// with that difference's sign. The scale whose difference is least has most of the say: the
/// others' falls with the cube of theirs, which leaves no hard edge where one takes over from
/// another. The value then sinks back a little towards its rest.
///
/// With `kChained`, the differences are between each of the planes and the next. Otherwise the
/// planes are the differences, and a scale without an amount has no say.
template <int kScales, bool kChained>
struct CompeteScales {
  static constexpr const char* kName = "compete scales";
  static constexpr int kShareBits = 10;
  static constexpr int kShareOne = 1 << kShareBits;
  /// What the value takes of `smooth`, and the tint of the winning scales', in each step; Q15.
  static constexpr int kSmoothing = kQ15 / 20;
  static constexpr int kTinting = kQ15 / 20;

  Plane value;
  Plane rest;
  Plane planes[kScales + (kChained ? 1 : 0)];
  int amounts[kScales];
  int least_difference;  ///< It is added to each, so that rounding does not decide.
  int steepness;         ///< From a difference to the share of the amount that it moves.
  int keeping;           ///< Q15.
  Plane next;
  /// These are only without `kChained`.
  Plane smooth{};
  Plane tint{};
  Plane next_tint{};
  int tints[kScales]{};

  void declare(Ports& ports) {
    ports.writes(next);
    ports.writes(next_tint);
    ports.reads_each(value, rest, smooth, tint);
    for (Plane& plane : planes) ports.reads(plane);
  }

  MORPHOGEN_HD void operator()(int x, int y) const {
    int differences[kScales];
    int sizes[kScales];
    int least = 1 << 20;
    MORPHOGEN_UNROLLED
    for (int i = 0; i < kScales; ++i) {
      differences[i] = planes[i].at(x, y);
      if constexpr (kChained) differences[i] -= planes[i + 1].at(x, y);
      sizes[i] = magnitude(differences[i]) + least_difference + (amounts[i] == 0 ? 1 << 19 : 0);
      least = min(least, sizes[i]);
    }
    int total = 0;
    int move = 0;
    int winning = 0;
    MORPHOGEN_UNROLLED
    for (int i = 0; i < kScales; ++i) {
      const int ratio = quotient(least << kShareBits, sizes[i]);
      const int say = (ratio * ratio >> kShareBits) * ratio >> kShareBits;
      total += say;
      move += say * amounts[i] * clamp(differences[i] * steepness, -kShareOne, int{kShareOne});
      winning += say * tints[i];
    }
    const int own = value.at(x, y);
    const int home = rest.at(x, y);
    int moved = home + mul15(own - home + quotient(move, total << kShareBits), keeping);
    if constexpr (!kChained) {
      moved += mul15(smooth.at(x, y) - own, kSmoothing);
      next_tint.at(x, y) = static_cast<int16_t>(
          tint.at(x, y) + mul15(quotient(winning, total) - tint.at(x, y), kTinting));
    }
    next.at(x, y) = static_cast<int16_t>(clamp(moved, -kSignedLimit, int{kSignedLimit}));
  }
};

inline constexpr int kMostScales = 6;
using EvolveBase = CompeteScales<kMostScales, false>;
using EvolveDetail = CompeteScales<2, true>;

}  // namespace morphogen::stage
