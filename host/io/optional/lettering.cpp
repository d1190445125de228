// Lettering: Raqm has HarfBuzz shape each run of script in its order, and FreeType gives the
// outlines.
#include <raqm.h>

#include <filesystem>
#include <sstream>

#include "core/text.h"
#include "io/graphics/modules.h"
#include "io/optional/fonts.h"
#include "morphogen/error.h"
#include FT_OUTLINE_H

namespace morphogen::inline io {
namespace {

/// Turns a glyph's curves into straight sides.
struct Flattener {
  static constexpr int kSidesInCurve = 24;

  Contours& contours;
  Spot origin;
  double unit;

  /// `points` are those of a Bézier curve, but for its first.
  static int add(void* user, std::initializer_list<const FT_Vector*> points) {
    const Flattener& self = *static_cast<Flattener*>(user);
    std::vector<Spot>& contour = self.contours.back();
    std::vector<Spot> controls;
    if (!contour.empty()) controls.push_back(contour.back());
    for (const FT_Vector* point : points)
      controls.push_back({self.origin.x + self.unit * static_cast<double>(point->x),
                          self.origin.y - self.unit * static_cast<double>(point->y)});
    for (int side = 1; side < kSidesInCurve && points.size() > 1; ++side) {
      const double t = 1.0 * side / kSidesInCurve;
      std::vector<Spot> left = controls;
      for (; left.size() > 1; left.pop_back()) {
        for (size_t i = 0; i + 1 < left.size(); ++i)
          left[i] = {left[i].x + (left[i + 1].x - left[i].x) * t,
                     left[i].y + (left[i + 1].y - left[i].y) * t};
      }
      contour.push_back(left.front());
    }
    contour.push_back(controls.back());
    return 0;
  }

  void take(FT_Outline& outline) {
    using Point = const FT_Vector*;
    static constexpr FT_Outline_Funcs kSteps{
        [](Point to, void* user) {
          static_cast<Flattener*>(user)->contours.emplace_back();
          return add(user, {to});
        },
        [](Point to, void* user) { return add(user, {to}); },
        [](Point control, Point to, void* user) {
          return add(user, {control, to});
        },
        [](Point first, Point second, Point to, void* user) {
          return add(user, {first, second, to});
        },
        0,
        0};
    FT_Outline_Decompose(&outline, &kSteps, this);
  }
};

[[noreturn]] void refuse_character(const std::string& line, size_t at, FT_Face face) {
  size_t end = at + 1;
  while (end < line.size() && (line[end] & 0xC0) == 0x80) ++end;
  const std::string character = line.substr(at, end - at);
  std::ostringstream number;
  number << std::uppercase << std::hex
         << static_cast<uint32_t>(characters_of(character).front() | 0x1000000);
  const std::string digits =
      number.str().substr(std::min<size_t>(number.str().find_first_not_of('0', 1), 3));
  throw Error(std::string("the font '") + (face->family_name != nullptr ? face->family_name : "") +
              "' has no " +
              (static_cast<uint8_t>(character[0]) < ' ' ? "" : "'" + character + "', ") + "U+" +
              digits + "; give a --font that has, as 'fc-list :charset=" + digits +
              " fullname' shows");
}

void add_line(const std::string& line, FT_Face face, double baseline, Contours& contours) {
  const Held<raqm_t, raqm_destroy> layout(raqm_create());
  size_t count = 0;
  if (line.empty() || !raqm_set_text_utf8(layout.get(), line.data(), line.size()) ||
      !raqm_set_freetype_face(layout.get(), face) ||
      !raqm_set_freetype_load_flags(layout.get(), FT_LOAD_NO_HINTING | FT_LOAD_NO_BITMAP) ||
      // Otherwise the user's locale would choose among some glyphs.
      !raqm_set_language(layout.get(), "en", 0, line.size()) || !raqm_layout(layout.get()))
    return;
  const raqm_glyph_t* first = raqm_get_glyphs(layout.get(), &count);
  const std::span glyphs(first, count);
  // The face is as many pixels high as it has units, and places are in 64ths of a pixel.
  const double unit = 1.0 / face->units_per_EM;
  double x = 0;
  for (const raqm_glyph_t& glyph : glyphs) x -= glyph.x_advance * unit / 128;
  for (const raqm_glyph_t& glyph : glyphs) {
    if (glyph.index == 0 || FT_Load_Glyph(face, glyph.index, FT_LOAD_NO_SCALE) != 0 ||
        face->glyph->format != FT_GLYPH_FORMAT_OUTLINE)
      refuse_character(line, glyph.cluster, face);
    Flattener{
        contours, {x + glyph.x_offset * unit / 64, baseline - glyph.y_offset * unit / 64}, unit}
        .take(face->glyph->outline);
    x += glyph.x_advance * unit / 64;
  }
}

Contours outlines(const std::string& words, const std::string& font_file) {
  const size_t end = std::min(font_file.rfind('\n'), font_file.size());
  FT_Library library = nullptr;
  FT_Init_FreeType(&library);
  const Held<FT_LibraryRec_, FT_Done_FreeType> held(library);
  FT_Face face = nullptr;
  const int index =
      end < font_file.size() ? static_cast<int>(std::strtol(&font_file[end + 1], nullptr, 10)) : 0;
  if (FT_New_Face(library, font_file.substr(0, end).c_str(), index, &face) != 0 ||
      !FT_IS_SCALABLE(face) || FT_Set_Pixel_Sizes(face, 0, face->units_per_EM) != 0)
    throw Error(font_file.substr(0, end) +
                ": it is no font with outlines; give a TrueType or OpenType one");
  // Headlines are set closer than a font's running text.
  const double leading = 0.9 * face->height / face->units_per_EM;
  Contours contours;
  std::istringstream lines(words);
  int number = 0;
  for (std::string line; std::getline(lines, line); ++number) {
    std::erase(line, '\r');
    std::ranges::replace(line, '\t', ' ');
    add_line(line, face, number * leading, contours);
  }
  return contours;
}

}  // namespace

const LetteringModule* morphogen_lettering_module() {
  static const LetteringModule module{MORPHOGEN_VERSION, font_named, font_for, outlines};
  return &module;
}

}  // namespace morphogen::inline io
