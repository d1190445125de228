#pragma once

#include "effect/effect.h"

namespace morphogen::inline models {

enum class Blend : uint8_t { over, overprint, knockout };

/// Where a layer lies on its sheet: X, Y, W and H, each a length plus a share of the sheet's side.
struct Place {
  std::array<Length, 4> lengths{};
  std::array<double, 4> shares{0, 0, 1, 1};

  bool operator==(const Place&) const = default;
  /// In unrounded pixels, on a sheet of these sides.
  [[nodiscard]] double pixels(size_t part, double width, double height, double dpi) const {
    return lengths[part].pixels(dpi) + shares[part] * (part % 2 == 0 ? width : height);
  }
};

struct Layer {
  /// For an ink of the paper's colour, which only clears the others.
  static constexpr int kNoPlate = -1;
  using Maker = std::function<std::unique_ptr<Effect>(int depth)>;

  Maker picture;
  /// For a layer of colours: one ink, which says where it hides what is below. Empty for all over.
  Maker cover{};
  Place place{};
  Blend blend = Blend::over;
  bool takes_input = false;  ///< That of the sheet.
  std::vector<int>
      plates{};  ///< For each of its inks, which of the sheet's it is. None for colours.
};

/// The layers, from the bottom, on one sheet. The options' spot inks are all of theirs, in the
/// order of printing.
std::unique_ptr<Effect> composed_effect(const CommonOptions& options,
                                        const std::vector<Layer>& layers);

}  // namespace morphogen::inline models
