#pragma once

#include <vector>

#include "effects/grow/lighting.h"
#include "effects/paint/brush_marks.h"
#include "effects/paint/soft_painting.h"

namespace morphogen::inline effects {

/// Smooth noise within ±1, which repeats after `period` knots.
double knotted_noise(uint64_t key, double at, int period);
/// Where a column or a row of pixels lies among the cells, and on the canvas.
stage::BrushPlace place_of(int pixel, int pixels, int cells, uint64_t key);
/// Lights heights that are in cells, each so many pixels wide.
void add_raking_light(Graph& graph, const Plane& heights, const Plane& colours, double cell,
                      double light, const Plane& mask = {});

/// The graph that lays brush marks over an enlarged painting and lights both.
class Brushwork {
 public:
  /// The brush comes in gradually, as a cell goes from this many pixels to that.
  static constexpr double kUnbrushedCell = 1.5;
  static constexpr double kFullyBrushedCell = 3;

  /// How far a painting with cells of this many pixels is drawn with marks, from 0 to 1. It rises
  /// gently from nothing.
  static double strength_at(double cell);

  Brushwork(const Layout& layout, Size grid, const PaintOptions& options, double strength);

  /// This must outlive it. `picture_kept` is how far the picture itself stays where the mix is
  /// full, from 0 to 1.
  [[nodiscard]] Graph graph(const LightOptions& finish, const SoftPainting::Plan& soft,
                            double picture_kept) const;

  [[nodiscard]] std::unique_ptr<PaintRows> rows(const SoftPainting& soft, BrushMarks& marks) const;

 private:
  class Rows;

  Layout layout_;
  Size grid_;
  double strength_;
  double impasto_;
  double canvas_;
  Colour paper_;
  double cell_;  ///< In pixels.
  std::vector<stage::BrushPlace> columns_;
  std::vector<int32_t> bristles_;
};

}  // namespace morphogen::inline effects
