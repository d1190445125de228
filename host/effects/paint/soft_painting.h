// The grown painting, smoothly enlarged. What is enlarged is the paint less its share of the
// picture; that share is then added back from the picture at full resolution, so edges stay sharp.
#pragma once

#include "effects/grow/growth_options.h"
#include "effects/grow/lighting.h"
#include "image/scratch_rows.h"

namespace morphogen::inline effects {

/// A cell of the grown painting.
struct Dab {
  /// Its colour less `mix` of the picture's, times 4 and offset to be positive.
  std::array<uint16_t, 3> residue;
  uint16_t mix;     ///< Times 8.
  uint16_t relief;  ///< Times 4.
};

void store_dabs(ScratchImage& image, Rect tile, const Pigment* pigments, const Guide* guides,
                int pitch, Colour paper);

class SoftPainting final : public PaintRows {
 public:
  /// `picture` has the output's size, and `axes` lead from the dabs to that.
  SoftPainting(const ScratchImage& dabs, std::array<Axis, 2> axes, RowResampler picture);

  /// Red, green and blue at 16 bits; the relief; and unless it is null, the mix.
  void row(int y, uint16_t* colours, int16_t* relief, int16_t* mixes) const;
  void fill(int y, std::span<const Plane> planes, int at) const override {
    row(y, planes[0].as<uint16_t>().row(at), planes[1].row(at), nullptr);
  }

 private:
  int width_;
  ScratchRows dab_rows_;
  RowResampler painting_;
  RowResampler picture_;
};

}  // namespace morphogen::inline effects
