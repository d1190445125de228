#pragma once

#include "models/growth/growth_options.h"
#include "models/growth/soft_painting.h"

namespace morphogen::inline models {

/// How the cells that `grow` has grown are kept, and become the output's rows.
class GrownPicture {
 public:
  /// The options and the layout must outlive it. `photo` is null if none is mixed in.
  GrownPicture(const GrowthOptions& options, const Layout& layout, Size grid,
               const PictureFormat* photo, const PictureFormat& output);

  [[nodiscard]] int cell_bytes() const {
    return static_cast<int>(is_enlarged_ ? sizeof(Dab) : is_packed_ ? 3 : sizeof(Pigment));
  }
  [[nodiscard]] Lighting& lighting() { return *lighting_; }

  void store(ScratchImage& image, Rect tile, const Pigment* pigments, const Guide* guides,
             int pitch) const;
  /// For a row of the region: full where the nearest cell is alive.
  void find_alphas(const ScratchRows& cells, int y, uint16_t* alphas) const;
  [[nodiscard]] Advance start(const ScratchImage& image, const ScratchRows* photo,
                              RowWriter& writer, const Context& context, int64_t other_bytes);

 private:
  const GrowthOptions& options_;
  const Layout& layout_;
  Size grid_;
  int photo_depth_;
  bool is_enlarged_;  ///< Or has a photograph; either way its cells are kept as dabs.
  bool is_packed_ = false;
  SoftPainting::Plan soft_;
  ScratchImage blank_{{1, 1}, 3, 1, {}};
  ScratchRows no_photo_{blank_};
  std::optional<Lighting> lighting_;
};

}  // namespace morphogen::inline models
