// A stroke that moves with the scene: an oval of paint, lifted from a painting along its forms.
//
// Its paint never changes and is resampled only as it is drawn, so it stays sharp however far it
// travels. Each of its pixels has a height, which falls to nothing at the rim, and the highest
// stroke shows. So a stroke that fades in spreads from its spine, and one that fades out shrinks.
#pragma once

#include <array>
#include <vector>

#include "effects/paint/moving/scene.h"

namespace morphogen::inline effects {

struct Oval {
  Vector2 centre;
  Vector2 along;  ///< Of unit length.
  double half_length = 0;
  double half_width = 0;

  /// The place at these shares of its half length and half width.
  [[nodiscard]] Vector2 place(double lengthwise, double crosswise) const {
    return centre + along * (lengthwise * half_length) +
           Vector2{-along.y, along.x} * (crosswise * half_width);
  }
  /// 0 at its centre and 1 at its rim.
  [[nodiscard]] double squared_distance(Vector2 at) const {
    const double lengthwise = (at - centre).dot(along) / half_length;
    const double crosswise = (at - centre).dot({-along.y, along.x}) / half_width;
    return lengthwise * lengthwise + crosswise * crosswise;
  }
  /// The pixels that it may touch.
  [[nodiscard]] Rect bounds() const;
};

/// Some rows of a frame that is being drawn. Colours are in the output's own range.
struct StrokeCanvas {
  Range rows;
  int width = 0;
  std::array<std::vector<float>, 3> colours;
  std::vector<float> heights;
};

class Stroke {
 public:
  Stroke() = default;
  /// `painting` is RGB. `noise` is the stroke's own.
  Stroke(const Oval& oval, const Raster& painting, const Scene& scene, uint32_t noise);

  [[nodiscard]] const Oval& oval() const { return oval_; }
  [[nodiscard]] int64_t bytes() const;
  /// From 0 to 1, and the same all its life.
  [[nodiscard]] double rank() const { return rank_; }

  /// Moves it along the scene's flow, and makes its colours follow the scene's.
  void follow(const Scene& scene);
  /// How far the picture under it has changed in a way that it cannot follow, from 0 to 1.
  [[nodiscard]] double mismatch() const { return mismatch_; }
  /// Whether the scene has been zoomed, turned or lit so differently that it no longer belongs.
  [[nodiscard]] bool is_worn() const;

  /// Its heights count `strength` times, above 0 and up to 1.
  void draw(StrokeCanvas& canvas, double strength) const;

 private:
  static constexpr int kProbes = 19;
  static constexpr int kTips = 4;

  template <class Sample>
  void lift(const Raster& painting);
  template <class Sample>
  void draw_samples(StrokeCanvas& canvas, float strength) const;
  void compare(const Scene& scene);

  Oval oval_;
  double rank_ = 0;
  Vector2 corner_;  ///< Of its paint, from its centre.
  Size size_;
  int depth_ = 8;
  std::vector<uint8_t> paint_;  ///< For each row: red, green, blue and height, one after the other.

  std::array<Tint, kProbes> seen_{};  ///< The picture under it when it was painted.
  Tint mean_{};                       ///< Of those.
  Tint change_{};                     ///< Of that mean, since.
  double mismatch_ = 0;
  std::array<Vector2, kTips> slips_{};  ///< How far the scene has slid under its ends and sides.
};

}  // namespace morphogen::inline effects
