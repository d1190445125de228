// From a picture to a pen's strokes; docs/halftone.md describes the rule.
#pragma once

#include "chains/geometry.h"
#include "image/tone_reader.h"
#include "models/halftone/plates.h"
#include "models/pen/sketchpad.h"
#include "pipeline/pipeline.h"
#include "vector/plot.h"

namespace morphogen::inline models {

/// Stages study the picture and measure what has been drawn. Each stroke depends on all those
/// before it, so they are traced on the host, one ink beside another.
class PenDrawing {
 public:
  /// `pen` is in pixels.
  PenDrawing(const HalftoneOptions& options, const PictureFormat& source, const Layout& layout,
             double pen);

  /// The most that `draw` takes, its result included.
  [[nodiscard]] int64_t footprint(const Context& context) const;
  /// The most that its result takes.
  [[nodiscard]] int64_t plot_bytes() const;

  [[nodiscard]] const Plates& plates() const { return plates_; }

  /// In the tracer's units, of the layout's pixels; and in no order.
  [[nodiscard]] Plot draw(ToneReader& tones, const Context& context) const;

 private:
  [[nodiscard]] Graph study() const;
  [[nodiscard]] Graph coverage_of_set(int set) const;
  [[nodiscard]] double turn_of(int ink) const;
  [[nodiscard]] Polyline in_pixels(const PenStroke& stroke, size_t stride) const;
  [[nodiscard]] int64_t held_bytes() const;

  HalftoneOptions options_;
  Plates plates_;
  Size pixels_;
  Geometry geometry_;
  std::optional<Field> phases_;
};

}  // namespace morphogen::inline models
