// Marks lie in layers, each of half the last one's size, on a jittered lattice.
#pragma once

#include "models/brush/tools.h"

namespace morphogen::inline models {

/// In pixels. A shorter stroke has no direction.
inline constexpr double kShortestUsualStroke = 12;

/// In pixels. A thinner mark could not be seen.
inline constexpr float kThinnestMark = 0.9F;
/// A mark that runs along hair, or any such grain, may be so many times as long as its tool's.
inline constexpr float kLongestRun = 2;

/// Close to the logarithm to base 2, and exact at its powers.
float rough_octaves(float ratio);

/// A stroke's usual length, in pixels.
double stroke_of(const PaintOptions& options, const Layout& layout);

/// The sizes of a painting's marks.
struct Layers {
  Layers(const PaintOptions& options, const Layout& layout);

  /// In pixels: the stroke of a layer, and the step of its lattice.
  [[nodiscard]] float stroke_of(int layer) const {
    return broadest / static_cast<float>(1 << layer);
  }
  [[nodiscard]] float spacing(int layer) const { return tool.spacing * stroke_of(layer); }
  /// How far from where it was placed a mark may look or reach.
  [[nodiscard]] float reach(int layer) const {
    return (2.2F * kLongestRun * tool.half_length + 3 * tool.half_width) * stroke_of(layer) + 2;
  }
  /// Columns and rows. It also goes on for `kBeyond` outside a picture that does not wrap.
  [[nodiscard]] Size lattice(int layer) const;
  /// The most marks that can lie on so many rows of pixels.
  [[nodiscard]] int64_t most_marks(int rows) const;

  static constexpr int kBeyond = 2;

  const Tool& tool;
  Size size;
  std::array<float, 2> extent;  ///< The same, unrounded.
  double unit;                  ///< The layout's.
  float stroke;                 ///< Before --scale and --care.
  float broadest;
  float finest;  ///< The least stroke that covers the canvas.
  float finer;   ///< How many layers may go over the one that covers the canvas.
  int count = 1;
};

}  // namespace morphogen::inline models
