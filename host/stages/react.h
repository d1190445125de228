// The Gray-Scott model, in which a chemical b feeds on a chemical a:
//
//     a += ∇²a − a b² + feed (1 − a)        b += ∇²b / 2 + a b² − (feed + kill) b
//
// Everything is in Q15, and every operation is one instruction on 16-bit lanes.
#pragma once

#include "core/fixed.h"
#include "stages/ports.h"

namespace morphogen::stage {

/// Several steps of the model in one trip through memory. Each back end takes a tile with a halo of
/// one cell for each step, and applies `advance` to it over and over.
struct React {
  static constexpr const char* kName = "react";
  static constexpr int kSteps = 8;
  static constexpr int kMost = kQ15 - 1;
  static constexpr int kSpreadPlanes = 5;
  /// The weights of the sides' mean and of the corners', where diffusion is the same everywhere.
  static constexpr int kSides = 26214;
  static constexpr int kCorners = kQ15 - kSides;

  /// Otherwise b has those of the four pairs of opposite neighbours. They sum to less than 1.
  struct Spread {
    int across;
    int down;
    int falling;  ///< The diagonal that goes down to the right.
    int rising;
  };

  Plane a;
  Plane b;
  Plane next_a;
  Plane next_b;
  /// Absent where these two are the same everywhere.
  Plane feed{};
  Plane kill{};
  int usual_feed = 0;
  int usual_kill = 0;
  /// A `Spread` for each cell, and then a factor on a's diffusion. If these are present, so are
  /// `feed` and `kill`.
  Plane spread[kSpreadPlanes]{};
  /// A run takes `frame.number` steps. This stage has those from `first_step` on, or only copies.
  int first_step = 0;
  FrameValues frame{};

  void declare(Ports& ports) {
    ports.writes(next_a);
    ports.writes(next_b);
    for (Plane* plane : {&a, &b, &feed, &kill}) ports.reads(*plane, around(kSteps, kSteps));
    for (Plane& plane : spread) ports.reads(plane, around(kSteps, kSteps));
    ports.takes(frame);
    ports.expects(a, 0, kMost);
    ports.expects(b, 0, kMost);
  }

  [[nodiscard]] MORPHOGEN_HD int steps() const {
    return clamp(frame.number - first_step, 0, kSteps);
  }

  /// Whether a position beyond the grid is seen in exactly one mirror, which swaps the diagonals.
  [[nodiscard]] MORPHOGEN_HD bool is_reflected(int x, int y) const {
    if (x >= 0 && x < a.width && y >= 0 && y < a.height) return false;
    return (a.edge_x == Edge::mirror && modulo(x, 2 * a.width) >= a.width) !=
           (modulo(y, 2 * a.height) >= a.height);
  }

  static MORPHOGEN_HD int mean(int one, int other) { return (one + other + 1) >> 1; }

  /// `at(dx, dy)` gives the chemical beside the cell.
  template <class At>
  static MORPHOGEN_HD int laplacian(const At& at) {
    const int sides = mean(mean(at(-1, 0), at(1, 0)), mean(at(0, -1), at(0, 1)));
    const int corners = mean(mean(at(-1, -1), at(1, -1)), mean(at(-1, 1), at(1, 1)));
    return laplacian(at(0, 0), sides, corners);
  }

  static MORPHOGEN_HD int laplacian(int own, int sides, int corners) {
    return mul15(sides - own, kSides) + mul15(corners - own, kCorners);
  }

  template <class At>
  static MORPHOGEN_HD int laplacian(const At& at, const Spread& weights) {
    const auto pair = [&](int dx, int dy, int weight) {
      return mul15(mean(at(-dx, -dy), at(dx, dy)) - at(0, 0), weight);
    };
    return pair(1, 0, weights.across) + pair(0, 1, weights.down) + pair(1, 1, weights.falling) +
           pair(1, -1, weights.rising);
  }

  struct Chemicals {
    int a;
    int b;
  };

  /// One step of the cell at a position, which may lie beyond the grid.
  template <class AtA, class AtB>
  [[nodiscard]] MORPHOGEN_HD Chemicals advance(int x, int y, const AtA& at_a,
                                               const AtB& at_b) const {
    Chemicals inflow{};
    if (spread[0]) {
      const int falling = spread[2].folded(x, y);
      const int rising = spread[3].folded(x, y);
      const bool swaps = is_reflected(x, y);
      const Spread weights{spread[0].folded(x, y), spread[1].folded(x, y), swaps ? rising : falling,
                           swaps ? falling : rising};
      inflow = {mul15(laplacian(at_a), spread[4].folded(x, y)), laplacian(at_b, weights)};
    } else {
      inflow = {laplacian(at_a), laplacian(at_b)};
    }
    const int fed = feed ? feed.folded(x, y) : usual_feed;
    return reacted({at_a(0, 0), at_b(0, 0)}, inflow, fed,
                   fed + (feed ? kill.folded(x, y) : usual_kill));
  }

  /// `inflow` has the two Laplacians, and `lost` is the feed and the kill together.
  static MORPHOGEN_HD Chemicals reacted(Chemicals own, Chemicals inflow, int fed, int lost) {
    const int reaction = mul15(mul15(own.a, own.b), own.b);
    const auto sum = [](int value, int diffusion, int change) {
      return clamp_from_zero(min(value + diffusion, int{kMost}) + change, kMost);
    };
    return {sum(own.a, inflow.a, mul15(kMost - own.a, fed) - reaction),
            sum(own.b, mul15(inflow.b, kQ15 / 2), reaction - mul15(own.b, lost))};
  }
};

/// Finds `React::spread`. A pattern's size goes as the root of diffusion. Its stripes run in the
/// direction in which b spreads best, as long as a spreads evenly.
struct SpreadWeights {
  static constexpr const char* kName = "spread weights";
  /// The coefficient of diffusion at full size: just under 0.3, as in the plain stencil.
  static constexpr int kFullDiffusion = 9826;

  Plane size;  ///< Q14, up to 1.
  Plane phase;
  int squeezing;  ///< Q14: b's diffusion across the direction, over that along it.
  Plane out[React::kSpreadPlanes];

  void declare(Ports& ports) {
    for (Plane& plane : out) ports.writes(plane);
    ports.reads_each(size, phase);
    ports.expects(size, 0, kQ14);
    ports.expects(squeezing, kQ14 / 4, kQ14);
  }

  MORPHOGEN_HD void operator()(int x, int y) const {
    const int square = mul14(size.at(x, y), size.at(x, y));
    out[4].at(x, y) = static_cast<int16_t>(min(2 * square, int{React::kMost}));
    const int along = mul14(square, kFullDiffusion);
    const int aside = mul14(along, squeezing);
    // Twice the diffusion tensor's two diagonal terms, and twice the other.
    const int turned = mul14(along - aside, cosine_of(phase.at(x, y)));
    const int across = along + aside + turned;
    const int down = along + aside - turned;
    const int skew = -mul14(along - aside, sine_of(phase.at(x, y)));
    const int diagonals = max(magnitude(skew), min(across, down) / 3 + 1);
    out[0].at(x, y) = static_cast<int16_t>(across - diagonals);
    out[1].at(x, y) = static_cast<int16_t>(down - diagonals);
    out[2].at(x, y) = static_cast<int16_t>((diagonals + skew) / 2);
    out[3].at(x, y) = static_cast<int16_t>((diagonals - skew) / 2);
  }
};

}  // namespace morphogen::stage
