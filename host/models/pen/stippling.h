// From a picture to a stipple's dots.
#pragma once

#include "chains/geometry.h"
#include "image/tone_reader.h"
#include "models/halftone/plates.h"
#include "pipeline/pipeline.h"
#include "vector/plot.h"

namespace morphogen::inline models {

/// Stages find how many dots each cell should have. The dots are then spread on the host.
class Stippling {
 public:
  /// `dot` is a dot's width in pixels.
  Stippling(const HalftoneOptions& options, const PictureFormat& source, const Layout& layout,
            double dot);

  /// These are as a `PenDrawing`'s. A dot is a stroke that ends where it begins.
  [[nodiscard]] int64_t footprint(const Context& context) const;
  [[nodiscard]] int64_t plot_bytes() const;
  [[nodiscard]] const Plates& plates() const { return plates_; }
  [[nodiscard]] Plot draw(ToneReader& tones, const Context& context) const;

 private:
  [[nodiscard]] Graph densities() const;
  [[nodiscard]] int64_t held_bytes() const;

  HalftoneOptions options_;
  Plates plates_;
  Size pixels_;
  Geometry geometry_;
};

}  // namespace morphogen::inline models
