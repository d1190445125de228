#pragma once

#include <array>
#include <functional>
#include <memory>
#include <optional>

#include "filters/field.h"
#include "image/inker.h"
#include "image/layout.h"

namespace morphogen::inline effect {

struct Levels {
  double black = 0;
  double white = 1;
  double gamma = 1;  ///< Only automatic levels have one.
  bool is_automatic = false;
  bool are_for_faces = false;  ///< Automatic levels then expose for any that there are.
};

enum class Outside : uint8_t { paper, source };

enum class ColourMode : uint8_t { gray, rgb, cmyk };

inline int channels_of(ColourMode mode) {
  return mode == ColourMode::gray ? 1 : mode == ColourMode::rgb ? 3 : 4;
}

/// White in a relief moves its lines by this share of the side of a square as large as the input.
inline constexpr double kFormShift = 0.25;

/// What --form asks for.
struct Form {
  std::shared_ptr<const ToneMap> depths{};  ///< Null for the sitter's own.
  double slant = 14;                        ///< Of its lines where it is flat, in degrees.
};

/// What every model's options begin with. Each member is the flag of the same name.
struct CommonOptions {
  LayoutRequest layout;
  uint64_t seed = 0;
  int depth = 8;
  bool wrap = false;

  // The source; docs/directing.md explains these.
  std::optional<Levels> levels{};
  Field gamma = Field::constant(1);
  double contrast = 1;
  double local_contrast = 0;
  double saturation = 1;
  double shadows = 0;
  bool invert = false;
  std::optional<Field> background{};
  std::optional<Form> form{};
  std::shared_ptr<const ToneMap> guide_picture{};
  std::optional<int> follow{};
  std::string models{};
  /// Turns RGB into the CMYK that the model wants. Empty for any other model.
  std::function<std::unique_ptr<RowSource>(std::unique_ptr<RowSource>)> separate{};

  // The finish; docs/finish.md and docs/press.md explain these.
  std::optional<Field> mask{};
  /// What --hold keeps solid, at 1; and for a growth, its red, green and blue.
  std::optional<Field> held{};
  std::vector<Field> held_colours{};
  /// No flag: the input's tones, where a pattern is to show them.
  std::optional<Field> shown{};
  Outside outside = Outside::paper;
  ColourMode color = ColourMode::gray;
  Inks inks{};
  std::optional<Length> min_mark{};
  bool centerlines = false;
  std::optional<Length> pen{};
  Length choke{0.2 / 25.4, true};
  std::vector<Colour> palette{};
  std::optional<Field> impasto{};
  double light = 135;
  bool height_map = false;

  [[nodiscard]] bool changes_tones() const {
    return levels || gamma.least() != 1 || gamma.greatest() != 1 || contrast != 1 ||
           local_contrast != 0 || saturation != 1 || shadows != 0 || invert || background;
  }
  [[nodiscard]] bool has_sitters_form() const { return form && !form->depths; }
  [[nodiscard]] bool shows_source() const { return mask && outside == Outside::source; }
  /// White where there is none.
  [[nodiscard]] Colour paper() const { return inks.paper.value_or(kWhiteColour); }
  [[nodiscard]] bool is_lit() const { return impasto && impasto->greatest() > 0; }
  /// If not, marks are ink on paper.
  [[nodiscard]] bool is_shaded() const { return height_map || is_lit() || !palette.empty(); }
  /// What marks are drawn in. It is plain black and white where they get their colours elsewhere.
  [[nodiscard]] Inks drawn_inks() const {
    return shows_source() || (is_shaded() && inks.spots.empty()) ? Inks() : inks;
  }
  /// Whether outlines may have fewer samples than pixels. A choke is counted in pixels.
  [[nodiscard]] bool traces_coarsely() const { return !centerlines && !inks.underbase && !held; }
  /// In pixels, for marks of about this width.
  [[nodiscard]] double pen_width(double mark, double dpi) const {
    return pen ? pen->pixels(dpi) : mark;
  }
};

/// Centre lines are found among samples, of which a mark's width has this many.
inline constexpr double kSamplesInStrokedMark = 4;

}  // namespace morphogen::inline effect
