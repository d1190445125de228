// Graphics: lettering and SVGs, which have no pixels of their own, and are drawn at the size that
// is wanted.
#pragma once

#include "core/os/input_file.h"
#include "io/decoded.h"

namespace morphogen::inline io {

inline constexpr std::string_view kLetteringPrefix = "text:";

/// Whether it is text:WORDS, and no file's name.
bool names_lettering(const std::string& name);
/// Or else an SVG, by its extension.
bool names_graphic(const std::string& name);

/// Where a graphic lies on its canvas.
struct Placing {
  Size canvas;
  double scale = 1;  ///< The pixels in each of its own units.
  Spot corner{};
};
/// For one of this width and height. With `fits`, it is fitted into any size that has both sides.
Placing placing_for(Spot extent, const GraphicRequest& request, bool fits);

/// Black, on a clear ground.
Decoded draw_lettering(const std::string& name, const Decoding& decoding);
Decoded draw_svg(InputFile file, const Decoding& decoding);

/// A font's file, from its name; empty for the usual font. Throws an Error that names a missing
/// one.
std::string font_file_named(const std::string& name);
/// The outlines of one line, about 1 high, in any font that has its characters.
Contours outlines_in_any_font(const std::string& words);

}  // namespace morphogen::inline io
