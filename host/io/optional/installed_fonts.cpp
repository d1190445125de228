#include <fontconfig/fontconfig.h>

#include <algorithm>
#include <span>

#include "core/text.h"
#include "io/optional/fonts.h"

namespace morphogen::inline io {
namespace {

const FcChar8* as_fc(const std::string& text) {
  return reinterpret_cast<const FcChar8*>(text.c_str());
}

/// Empty if it has no such value.
std::string value_of(const FcPattern* font, const char* property, int index = 0) {
  FcChar8* value = nullptr;
  return FcPatternGetString(font, property, index, &value) == FcResultMatch
             ? reinterpret_cast<char*>(value)
             : "";
}

/// Of the installed fonts, the file of that with the highest rank above 0; and of those, the first
/// by name.
template <class Rank>
std::string best_font(const Rank& rank) {
  const Held<FcPattern, FcPatternDestroy> any(FcPatternCreate());
  const Held<FcObjectSet, FcObjectSetDestroy> facts(
      FcObjectSetBuild(FC_FILE, FC_FAMILY, FC_STYLE, FC_FULLNAME, FC_POSTSCRIPT_NAME, FC_INDEX,
                       FC_WEIGHT, FC_SLANT, FC_WIDTH, FC_CHARSET, FC_OUTLINE, nullptr));
  const Held<FcFontSet, FcFontSetDestroy> fonts(FcFontList(nullptr, any.get(), facts.get()));
  std::pair<int, std::string> best{0, ""};
  for (const FcPattern* font : std::span(fonts->fonts, fonts->nfont)) {
    int index = 0;
    FcPatternGetInteger(font, FC_INDEX, 0, &index);
    // A file may hold several. The number of any but the first follows a line break.
    best = std::min(best, {-rank(font), value_of(font, FC_FILE) +
                                            (index > 0 ? "\n" + std::to_string(index) : "")});
  }
  return best.second;
}

/// Positive, and greatest for a family's regular style.
int plainness_of(const FcPattern* font) {
  const auto from = [font](const char* property, int usual) {
    int value = usual;
    FcPatternGetInteger(font, property, 0, &value);
    return std::abs(value - usual);
  };
  return 1000 - from(FC_WEIGHT, FC_WEIGHT_REGULAR) - from(FC_SLANT, FC_SLANT_ROMAN) -
         from(FC_WIDTH, FC_WIDTH_NORMAL);
}

}  // namespace

std::string font_named(const std::string& name) {
  return best_font([&](const FcPattern* font) {
    const auto is_it = [&](const std::string& text) {
      return FcStrCmpIgnoreCase(as_fc(text), as_fc(name)) == 0;
    };
    if (is_it(value_of(font, FC_FULLNAME)) || is_it(value_of(font, FC_POSTSCRIPT_NAME)) ||
        is_it(value_of(font, FC_FAMILY) + " " + value_of(font, FC_STYLE)))
      return 1000 + plainness_of(font);
    for (int i = 0; !value_of(font, FC_FAMILY, i).empty(); ++i) {
      if (is_it(value_of(font, FC_FAMILY, i))) return plainness_of(font);
    }
    return 0;
  });
}

std::string font_for(const std::string& words) {
  return best_font([characters = characters_of(words)](const FcPattern* font) {
    FcCharSet* own = nullptr;
    FcBool has_outlines = FcFalse;
    FcPatternGetBool(font, FC_OUTLINE, 0, &has_outlines);
    const bool has_all =
        has_outlines == FcTrue && FcPatternGetCharSet(font, FC_CHARSET, 0, &own) == FcResultMatch &&
        std::ranges::all_of(characters,
                            [own](char32_t one) { return FcCharSetHasChar(own, one) == FcTrue; });
    return has_all ? plainness_of(font) + (value_of(font, FC_FAMILY) == "DejaVu Sans" ? 1000 : 0)
                   : 0;
  });
}

}  // namespace morphogen::inline io
