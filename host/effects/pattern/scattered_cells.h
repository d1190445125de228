#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "effects/pattern/neighbourhoods.h"
#include "pipeline/context.h"

namespace morphogen::inline effects {

/// The neighbourhood model on cells placed independently and uniformly at random, one to each
/// square of `grid` on average. It runs on the CPU, and holds every cell.
class ScatteredCells {
 public:
  ScatteredCells(const PatternOptions& options, const Neighbourhoods& neighbourhoods, Size grid);
  static int64_t bytes(Size grid);

  void run(const Context& context);

  /// The last step's level set around the centre of each square, with mid-grey for zero.
  [[nodiscard]] ToneMap level_set() const;

 private:
  struct Point {
    float x;
    float y;
    float scale;
    float turn_x;
    float turn_y;
    int32_t bias;
    std::array<int32_t, 2> total;  ///< The weights of its inner and outer neighbours.
    std::array<int32_t, 2> alive;  ///< Those of the living ones.
  };

  /// Calls `visit(index, offset)` for the points, in `rows`, that may lie within `reach` of a
  /// place.
  template <class Visit>
  void for_each_near(Offset place, double reach, Range rows, const Visit& visit) const;
  /// How much a neighbour at this offset counts in a point's two neighbourhoods.
  [[nodiscard]] std::array<int32_t, 2> weights(const Point& point, Offset offset) const;
  [[nodiscard]] static int64_t margin(const Point& point);
  void count_neighbours(Range rows);
  void spread_flips(const std::vector<int32_t>& flips, Range rows);

  const PatternOptions& options_;
  const Neighbourhoods& neighbourhoods_;
  Size grid_;
  double reach_;
  std::vector<int32_t> starts_;  ///< For each square, the index of its first point.
  std::vector<Point> points_;
  std::vector<uint8_t> states_;
};

}  // namespace morphogen::inline effects
