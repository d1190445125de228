#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

namespace morphogen::inline models {

/// Keeps colours among some chosen ones: near a line from one of those to a neighbour.
class Palette {
 public:
  /// Red, green and blue, as in a pigment.
  using Shade = std::array<int, 3>;
  static constexpr int kMostShades = 32;
  /// How far a channel may stray from the nearest line: 5 of 255.
  static constexpr int kTolerance = 160;

  /// From one to kMostShades.
  explicit Palette(std::vector<Shade> shades);

  [[nodiscard]] const std::vector<Shade>& shades() const { return shades_; }
  /// The colour itself if it is near enough, and otherwise the nearest that is.
  [[nodiscard]] Shade kept(const Shade& colour) const;

 private:
  struct Line {
    Shade from;
    Shade step;
    int squared_length;

    [[nodiscard]] Shade nearest(const Shade& colour) const;
  };

  std::vector<Shade> shades_;
  std::vector<Line> lines_;
  std::vector<uint16_t> nearest_line_;  ///< For each of 32³ boxes of colours.
};

}  // namespace morphogen::inline models
