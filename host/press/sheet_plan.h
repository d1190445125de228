// What goes on one sheet: its part of the picture, its bleed, and its printer's marks.
#pragma once

#include <string>

#include "image/layout.h"

namespace morphogen::inline press {

/// Each member is the flag of the same name; docs/murals.md explains them.
struct SheetOptions {
  Length bleed;
  bool crop_marks = false;
  std::optional<Size> panels;
  std::optional<Length> panel_width;
  Length overlap;
  /// No flag: it gives the outlines of words, about 1 high, that need a font.
  Contours (*lettering)(const std::string& words) = nullptr;

  [[nodiscard]] bool has_border() const { return bleed.value > 0 || crop_marks; }
  [[nodiscard]] bool has_panels() const { return panels || panel_width; }
};

/// Lengths are in pixels.
struct SheetPlan {
  /// A sheet for `trim`, a part of the layout.
  SheetPlan(const SheetOptions& options, const Layout& layout, Rect trim);

  Size picture;
  double dpi;
  Rect trim;
  double bleed;
  int slug = 0;  ///< The strip outside the bleed that holds the marks.
  std::string label;
  Contours (*lettering)(const std::string& words);
  Rect unshared;  ///< The part of the trim that no neighbouring panel has too.

  /// A page can end within a pixel, and so is given all of that pixel. A raster cannot.
  [[nodiscard]] int bleed_pixels(bool is_page) const;
  /// Of a raster.
  [[nodiscard]] Range all_rows() const;
  /// The part of the picture that the sheet shows; or that some rows of a raster do.
  [[nodiscard]] Rect shown(bool is_page, std::optional<Range> rows = {}) const;

  /// With the marks, in which each of these inks writes its own name.
  [[nodiscard]] Sheet sheet(double drawn_bleed, const std::vector<std::string>& inks) const;
};

/// "1200 X 3000 MM".
std::string size_in_words(Size pixels, double dpi);

}  // namespace morphogen::inline press
