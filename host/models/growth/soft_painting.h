// The grown painting, smoothly enlarged. What is enlarged is the paint less its share of the
// picture; that share is then added back from the picture at full resolution, so edges stay sharp.
#pragma once

#include "image/scratch/scratch_rows.h"
#include "models/growth/growth_options.h"
#include "models/growth/lighting.h"

namespace morphogen::inline models {

/// A cell of the grown painting.
struct Dab {
  /// Its colour less `mix` of the picture's, times 4 and offset to be positive.
  std::array<uint16_t, 3> residue;
  uint16_t mix;     ///< Times 8.
  uint16_t relief;  ///< Times 4.
};

void store_dabs(ScratchImage& image, Rect tile, const Pigment* pigments, const Guide* guides,
                int pitch, Colour paper);

/// The host enlarges down the picture, and stages do the rest.
class SoftPainting final : public PaintRows {
 public:
  /// From an image to the output, across and down.
  struct Enlargement {
    int width = 0;  ///< The image's.
    std::array<Axis, 2> axes{};
  };
  struct Plan {
    Enlargement dabs;
    Enlargement picture;
  };

  /// It enlarges and lights. The plan must outlive it.
  static Graph graph(const Layout& layout, const LightOptions& finish, const Plan& plan);

  SoftPainting(const Plan& plan, const ScratchImage& dabs, const ScratchRows& picture, int depth)
      : plan_(plan), dabs_(dabs), picture_(picture), depth_(depth) {}

  void fill(int y, std::span<const Plane> planes, int at) const override;

 private:
  const Plan& plan_;
  ScratchRows dabs_;
  const ScratchRows& picture_;
  int depth_;
};

}  // namespace morphogen::inline models
