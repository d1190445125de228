#pragma once

#include <functional>
#include <span>
#include <vector>

#include "effects/paint/moving/stroke.h"

namespace morphogen::inline effects {

/// A stroke, and how far it has faded in.
struct LivingStroke {
  Stroke stroke;
  double strength = 1;
  bool fading = false;  ///< Out.
};

/// The strokes that cover a frame. They are born where there are gaps, and fade where they crowd or
/// no longer suit the picture.
class PaintLayer {
 public:
  /// Gives a painting of this frame, which need be good only around these ovals.
  using Paints = std::function<const Raster&(std::span<const Oval>)>;

  /// `stroke` is a stroke's usual length, in pixels.
  PaintLayer(Size size, int depth, double stroke, uint32_t key);

  /// The most that it takes.
  [[nodiscard]] int64_t footprint() const;
  [[nodiscard]] const std::vector<LivingStroke>& strokes() const { return strokes_; }
  void clear() { strokes_ = {}; }

  /// Covers the frame anew, from its whole painting.
  void start(const Scene& scene, const Raster& painting);
  /// Goes on to the next frame. A stroke stays while its mismatch is within `tolerance`.
  void advance(const Scene& scene, int frame, double tolerance, const Paints& paints);

 private:
  class Cover;

  /// Where strokes are needed, so that no place is left `beyond` this squared distance from all.
  [[nodiscard]] std::vector<Oval> gaps(const Scene& scene, Cover& cover, double beyond,
                                       uint32_t key) const;
  void add(std::span<const Oval> ovals, const Raster& painting, const Scene& scene, double strength,
           uint32_t key);
  void age(const Scene& scene, double tolerance, bool reviewing);
  /// Drops fading strokes, the faintest first, until so many more bytes fit.
  void make_room(int64_t bytes);
  [[nodiscard]] int64_t stroke_bytes() const;
  [[nodiscard]] int64_t most_bytes() const;

  Size size_;
  int depth_;
  double half_length_;
  double half_width_;
  uint32_t key_;
  std::vector<LivingStroke> strokes_;
};

}  // namespace morphogen::inline effects
