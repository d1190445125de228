// Capitals, digits and a few signs, drawn in straight lines so that no file needs a font.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "image/sheet.h"

namespace morphogen::inline press {

/// A character's strokes, parted by spaces. Each is a row of points, as two digits apiece, on a
/// grid that is 4 wide and 8 tall. A letter loses its accents, and what has no shape here is a "?".
std::string_view strokes_of_character(char32_t character);

double width_of_text(std::string_view text, double height);

/// `corner` is the text's top left.
void add_text(std::vector<RuledLine>& lines, std::string_view text, Spot corner, double height,
              int ink = RuledLine::kAllInks);

/// Words in straight lines, 1 high, from their top left corner.
struct Label {
  std::vector<RuledLine> strokes;
  double width = 0;
};
/// Words that have a character with no shape here are traced round their `outlines` in a font.
Label label_of(const std::string& words, Contours (*outlines)(const std::string&));

double distance_squared(const RuledLine& line, Spot point);

/// Calls `visit(x, distance squared)` for each pixel of a row whose middle is within `reach`.
template <class Visit>
void for_pixels_near(const RuledLine& line, double reach, int y, int width, const Visit& visit) {
  const auto [top, bottom] = std::minmax(line.from.y, line.to.y);
  if (y + 0.5 < top - reach || y + 0.5 > bottom + reach) return;
  const auto [left, right] = std::minmax(line.from.x, line.to.x);
  const Range columns =
      Range{static_cast<int>(left - reach), static_cast<int>(right + reach) + 1}.clipped(width);
  for (int x = columns.begin; x < columns.end; ++x) {
    const double squared = distance_squared(line, {x + 0.5, y + 0.5});
    if (squared <= reach * reach) visit(x, squared);
  }
}

}  // namespace morphogen::inline press
