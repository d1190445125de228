#pragma once

#include "models/brush/scene.h"
#include "models/growth/growth_options.h"

namespace morphogen::inline models {

/// Colour growth on a coarse grid, which gives a brush's marks their slow drift from the picture's
/// colours, and says where the painting has not yet grown.
class ColourDrift {
 public:
  ColourDrift(const Layout& layout, double stroke);

  [[nodiscard]] int64_t footprint(const PaintOptions& options, const Context& context) const;
  void grow(const PaintOptions& options, Scene& scene, const Context& context);

  struct Sample {
    Tint colour{};
    float body =
        1;  ///< A factor on the paint's load, so that some passages are thin and some thick.
  };
  /// Nothing where it has not grown.
  [[nodiscard]] std::optional<Sample> at(Vector2 place) const;

 private:
  [[nodiscard]] int starts(const PaintOptions& options) const;

  Layout layout_;
  Size grid_;
  std::vector<Pigment> pigments_;
};

}  // namespace morphogen::inline models
