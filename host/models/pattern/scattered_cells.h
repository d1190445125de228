#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "models/pattern/neighbourhoods.h"
#include "pipeline/context.h"

namespace morphogen::inline models {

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
  struct Neighbours;
  /// What is copied of them, beside their places.
  enum class Wanted : uint8_t { places, states, margins, shapes };

  /// Adds the points of some squares of a row.
  void gather_row(Offset place, Range columns, int any_y, Wanted wanted, Neighbours& near) const;
  /// The points in `rows` that may be a place's neighbours.
  void gather(Offset place, Range rows, Wanted wanted, Neighbours& near) const;
  [[nodiscard]] Offset place_of(int point) const { return {xs_[point], ys_[point]}; }
  [[nodiscard]] Range points_in(Range rows) const;
  /// How much a neighbour at this offset counts in a point's two ellipses.
  [[nodiscard]] std::array<int32_t, 2> exact_weights(int point, Offset offset) const;
  /// Finds that for all the neighbours: in their own ellipses, or else in the `owner`'s.
  template <bool kTheirOwn>
  void weigh(Neighbours& near, int owner) const;
  void draw_row(int y, int16_t* tones) const;
  void place_points(Range points, const std::vector<int32_t>& numbers);
  void count_neighbours(Range points);
  void find_margins(Range points);
  /// Flips those of the first `count` points whose margins say so, and lists them in `flips`.
  std::span<const int32_t> flip(int count, std::vector<int32_t>& flips);
  void spread_flips(std::span<const int32_t> flips, Range rows);

  const PatternOptions& options_;
  const Neighbourhoods& neighbourhoods_;
  Size grid_;
  double reach_;
  double furthest_ = 0;          ///< Within the reach: no neighbour beyond this has any weight.
  std::vector<int32_t> starts_;  ///< For each square, the index of its first point.
  /// An ellipse's weight, before it is cut off, is `middle` × scale + half, less the squares along
  /// and across it times these over the scale.
  struct Falloff {
    float middle;
    float along;
    float across;
  };
  std::array<Falloff, 2> falloffs_{};
  /// For each point, and a few more.
  std::vector<float> xs_, ys_, scales_, turns_x_, turns_y_;
  std::vector<int32_t> biases_, margins_;
  /// The weights of its inner and outer neighbours, and of the living ones.
  std::array<std::vector<int32_t>, 2> totals_, living_;
  std::vector<int32_t> states_;
};

}  // namespace morphogen::inline models
