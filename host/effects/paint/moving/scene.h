#pragma once

#include <array>
#include <vector>

#include "image/layout.h"
#include "image/raster.h"
#include "pipeline/pipeline.h"
#include "rules/geometry.h"

namespace morphogen::inline effects {

/// A place or a step on the output, in pixels.
struct Vector2 {
  double x = 0;
  double y = 0;

  Vector2 operator+(Vector2 other) const { return {x + other.x, y + other.y}; }
  Vector2 operator-(Vector2 other) const { return {x - other.x, y - other.y}; }
  Vector2 operator*(double factor) const { return {x * factor, y * factor}; }
  [[nodiscard]] double dot(Vector2 other) const { return x * other.x + y * other.y; }
};

/// Red, green and blue, from 0 to 1.
using Tint = std::array<float, 3>;

/// What moving strokes need to know of a frame: its colours, the direction of its forms, and the
/// flow back to the frame before.
class Scene {
 public:
  /// It is analysed on `grid`. `stroke` is in pixels.
  Scene(const Layout& layout, Size source, Size grid, double stroke);

  /// What it takes now, and the least that it can work in.
  [[nodiscard]] int64_t bytes() const { return own_bytes() + pipeline_.bytes(); }
  [[nodiscard]] int64_t least_bytes(const Context& context) const {
    return own_bytes() + pipeline_.least_bytes(context);
  }

  /// The flow is zero unless the frame `follows` the last that was analysed.
  void analyse(const Raster& frame, bool follows, const Context& context);

  [[nodiscard]] bool holds(Vector2 at) const;
  /// These take any place. Beyond the picture, colours are mirrored.
  [[nodiscard]] Tint colour(Vector2 at) const;
  [[nodiscard]] Vector2 flow(Vector2 at) const;
  /// Of unit length.
  [[nodiscard]] Vector2 direction(Vector2 at) const;

 private:
  class Collector;

  /// A whole plane on nodes.
  struct Map {
    Size size;
    int shift = 0;
    std::vector<int16_t> values{};
  };
  enum Which : uint8_t { kRed, kGreen, kBlue, kRight, kDown, kPhase, kMaps };

  [[nodiscard]] int64_t own_bytes() const;
  [[nodiscard]] Graph analysis(double stroke);
  template <size_t kCount>
  [[nodiscard]] std::array<double, kCount> interpolated(Which first, Vector2 at) const;

  Size size_;
  Size grid_;
  Vector2 cell_;  ///< In pixels.
  Sampling sampling_;
  std::array<Map, kMaps> maps_;
  Pipeline pipeline_;
};

}  // namespace morphogen::inline effects
