// Stages that change a plane's size.
#pragma once

#include "core/fixed.h"
#include "stages/ports.h"

namespace morphogen::stage {

MORPHOGEN_HD inline int16_t resampled(int weighted_sum, int low, int high) {
  return static_cast<int16_t>(
      clamp((weighted_sum + (1 << (kAxisBits - 1))) >> kAxisBits, low, high));
}

struct ResampleAcross {
  static constexpr const char* kName = "resample across";
  Plane in;
  Plane out;
  AxisView axis;
  int low;
  int high;

  void declare(Ports& ports) {
    ports.writes(out);
    ports.reads(in, {{0, axis}});
    ports.table(axis);
  }

  MORPHOGEN_HD void operator()(int x, int y) const {
    const int first = axis.first[x];
    const int16_t* row = in.row(y);
    const int16_t* weights = axis.weights_of(x);
    int sum = 0;
    if (first >= 0 && first + axis.taps <= in.width) {
      for (int i = 0; i < axis.taps; ++i) sum += weights[i] * row[first + i];
    } else {
      for (int i = 0; i < axis.taps; ++i) sum += weights[i] * in.folded(first + i, y);
    }
    out.at(x, y) = resampled(sum, low, high);
  }
};

struct ResampleDown {
  static constexpr const char* kName = "resample down";
  Plane in;
  Plane out;
  AxisView axis;
  int low = 0;
  int high = kWhite;

  void declare(Ports& ports) {
    ports.writes(out);
    ports.reads(in, {{}, {0, axis}});
    ports.table(axis);
  }

  MORPHOGEN_HD void operator()(int x, int y) const {
    const int16_t* weights = axis.weights_of(y);
    int sum = 0;
    for (int i = 0; i < axis.taps; ++i) sum += weights[i] * in.at(x, axis.first[y] + i);
    out.at(x, y) = resampled(sum, low, high);
  }
};

/// Gives each pixel the level set's value from a cubic B-spline over a turned or sheared grid.
struct ResampleSlanted {
  static constexpr const char* kName = "resample slanted";
  Plane in;
  Plane out;
  Slant slant;
  AxisView rows;  ///< Which rows each row of pixels reads. Only the planner looks at it.

  /// Positions between cells are Q10.
  static constexpr int kShareBits = 10;

  /// The spline through four values, at a share of the way, in Q10, from the second to the
  /// third.
  static MORPHOGEN_HD int spline(int a, int b, int c, int d, int t) {
    const int cubic = (d - a + 3 * (b - c)) * t >> kShareBits;
    const int square = (3 * (a - 2 * b + c) + cubic) * t >> kShareBits;
    return (a + 4 * b + c + ((3 * (c - a) + square) * t >> kShareBits)) / 6;
  }

  void declare(Ports& ports) {
    ports.writes(out);
    ports.reads(in, {{Span::kAnywhere}, {0, rows}});
    ports.table(rows);
    ports.expects(in, -kSignedLimit, kSignedLimit);
  }

  MORPHOGEN_HD void operator()(int x, int y) const {
    const int64_t column = slant.column.at(x, y) >> (Slant::kBits - kShareBits);
    const int64_t row = slant.row.at(x, y) >> (Slant::kBits - kShareBits);
    const auto along = [&](int dy) {
      const int16_t* v = in.row(static_cast<int>(row >> kShareBits) + dy) + (column >> kShareBits);
      return spline(v[-1], v[0], v[1], v[2], static_cast<int>(column & ((1 << kShareBits) - 1)));
    };
    const int value = spline(along(-1), along(0), along(1), along(2),
                             static_cast<int>(row & ((1 << kShareBits) - 1)));
    out.at(x, y) = static_cast<int16_t>(clamp(value, -kSignedLimit, kSignedLimit));
  }
};

/// Where a cell lies between two nodes, along one axis.
struct Between {
  int low;
  int high;
  int weight;  ///< Of `high`, over 2^15.

  MORPHOGEN_HD Between(int cell, int shift, int nodes) {
    const int offset = cell - (1 << (shift - 1));
    low = clamp(offset >> shift, 0, nodes - 1);
    high = clamp((offset >> shift) + 1, 0, nodes - 1);
    weight = (2 * (offset & ((1 << shift) - 1)) + 1) << (14 - shift);
  }
};

/// Interpolates each row of nodes to a value for every column of cells.
struct UpsampleRow {
  static constexpr const char* kName = "upsample row";
  Plane in;
  Plane out;
  int shift;

  void declare(Ports& ports) {
    ports.writes(out);
    ports.reads(in, around(1, 0));
    ports.expects(shift, 1, 14);
  }

  MORPHOGEN_HD void operator()(int x, int y) const {
    const Between column(x, shift, in.width);
    const int low = (x - (1 << (shift - 1))) >> shift;
    out.at(x, y) = lerp15(in.folded(low, y), in.folded(low + 1, y), column.weight);
  }
};

/// Completes `UpsampleRow` for one cell.
MORPHOGEN_HD inline int16_t between_rows(const Plane& spread, int shift, int x, int y) {
  const Between row(y, shift, spread.height);
  return lerp15(spread.at(x, row.low), spread.at(x, row.high), row.weight);
}

struct UpsampleColumn {
  static constexpr const char* kName = "upsample column";
  Plane in;  ///< The output of `UpsampleRow`.
  Plane out;
  int shift;

  void declare(Ports& ports) {
    ports.writes(out);
    ports.reads(in, around(0, 1));
  }

  MORPHOGEN_HD void operator()(int x, int y) const { out.at(x, y) = between_rows(in, shift, x, y); }
};

/// Doubles the resolution along one axis, keeping waves as short as two and a half values.
template <bool kAcross>
struct Double {
  static constexpr const char* kName = kAcross ? "double across" : "double down";
  static constexpr int kReach = 6;
  Plane in;
  Plane out;

  /// In Q15, for the value `i` places towards the side on which the new one lies: a sinc under a
  /// Kaiser window of β = 5.5.
  static MORPHOGEN_HD constexpr int weight(int i) {
    constexpr int kWeights[2 * kReach] = {-123, 415,   -1037, 2286, -5294, 29391,
                                          9464, -3399, 1550,  -672, 239,   -52};
    return kWeights[i + kReach - 1];
  }

  void declare(Ports& ports) {
    ports.writes(out);
    ports.reads(in, kAcross ? around(kReach, 0) : around(0, kReach));
    ports.expects(in, -kSignedLimit, kSignedLimit);
  }

  MORPHOGEN_HD void operator()(int x, int y) const {
    const int side = 2 * ((kAcross ? x : y) & 1) - 1;
    int sum = 0;
    MORPHOGEN_UNROLLED
    for (int i = 1 - kReach; i <= kReach; ++i)
      sum += mul15(kAcross ? in.folded((x >> 1) + side * i, y) : in.folded(x, (y >> 1) + side * i),
                   weight(i));
    out.at(x, y) = static_cast<int16_t>(clamp(sum, -kSignedLimit, kSignedLimit));
  }
};

}  // namespace morphogen::stage
