#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "effect/options.h"
#include "filters/field.h"
#include "image/layout.h"
#include "models/growth/frontier/growth_plan.h"

namespace morphogen::inline models {

struct StartOption {
  int x = 0;
  int y = 0;
  std::optional<Colour> colour{};
};

/// A picture whose pixels that are not nearly white are alive from the start.
struct StartPicture {
  Size size;
  std::vector<Colour> colours;
  Size original;  ///< Before pixels were left out.

  static constexpr int kNearlyWhite = 208;
  static int paleness(Colour colour) { return std::min({colour.red, colour.green, colour.blue}); }
  static bool is_alive(Colour colour) { return paleness(colour) < kNearlyWhite; }
};

/// Each member is the flag of the same name; docs/growth.md and docs/paint.md explain them. Those
/// that are optional have one default for `grow` and another for `paint`.
struct GrowthOptions : CommonOptions {
  std::vector<StartOption> start;
  std::shared_ptr<const StartPicture> start_picture;  ///< Only for `grow`, as is the cell.
  std::optional<Length> cell;
  std::optional<int> starts;
  Inheritance inherit = Inheritance::average;
  std::optional<Field> mix;  ///< Without it, the picture's edges set the mix.
  std::optional<Field> mutation;
  double crowding = 0;
  std::optional<Field> speed;
  /// Growth stops once this share of the pixels is alive, and the rest are paper.
  double grown = 1;

  void convert_colours(const std::function<Colour(Colour)>& convert) {
    if (inks.paper) inks.paper = convert(*inks.paper);
    for (Colour& colour : palette) colour = convert(colour);
    for (StartOption& one : start) one.colour = one.colour ? convert(*one.colour) : one.colour;
  }
};

struct GrowthDefaults {
  double mutation;
  double impasto;
};
inline constexpr GrowthDefaults kGrowDefaults{0.012, 0};
/// Over a photograph. With more, a face is blotched with colour.
inline constexpr double kPhotoMutation = 0.006;
inline constexpr GrowthDefaults kPaintDefaults{0.008, 1};

enum class BrushKind : uint8_t { bristle, flat, knife, soft, wash };

struct PaintOptions : GrowthOptions {
  std::optional<Length> stroke;
  double boldness = 0.5;
  std::optional<Field> care;              ///< Without it, the picture decides.
  Field nearness = Field::constant(0.5);  ///< No flag; see `CareMaps`.
  double wetness = 0.5;
  double fringe = 0;
  double canvas = 0.3;
  Field variety = Field::constant(0.11);
  Field hue_variety = Field::constant(0.07);
  double completion = 1;  ///< No flag: how far an animation has come.
  BrushKind brush = BrushKind::bristle;
  Field scale = Field::constant(1);
  std::optional<Field> angle;  ///< Without it, strokes follow the picture's forms.
  std::vector<Field> guide;    ///< As in `MarkOptions`.

  [[nodiscard]] Field relief() const {
    return impasto.value_or(Field::constant(brush == BrushKind::wash ? 0 : kPaintDefaults.impasto));
  }
  /// A palette would not hold if the source showed through.
  [[nodiscard]] bool mixes_source() const { return mix && mix->greatest() > 0 && palette.empty(); }
  [[nodiscard]] bool hides_all_marks() const {
    return mixes_source() && mix->least() == 1 && relief().greatest() == 0 && !is_partly_bare();
  }
  [[nodiscard]] bool has_fringe() const { return fringe > 0 && !wrap; }
  [[nodiscard]] bool is_partly_bare() const { return mask || grown < 1 || has_fringe(); }
};

}  // namespace morphogen::inline models
