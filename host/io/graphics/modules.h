// The libraries that draw graphics are slow to load, and so are in modules.
#pragma once

#include "io/graphics/graphic.h"

namespace morphogen::inline io {

inline constexpr const char* kLetteringModule = "libmorphogen_lettering.so";
inline constexpr const char* kSvgModule = "libmorphogen_svg.so";

struct LetteringModule {
  const char* version;
  /// Each of these two gives a font's file, or nothing.
  std::string (*font_named)(const std::string& name);
  std::string (*font_for)(const std::string& words);
  /// In ems, from the first line's baseline. Lines are centred. Throws an Error for a missing
  /// glyph.
  Contours (*outlines)(const std::string& words, const std::string& font_file);
};

struct SvgModule {
  const char* version;
  Decoded (*draw)(InputFile file, const GraphicRequest& request);
};

extern "C" __attribute__((visibility("default"))) const LetteringModule*
morphogen_lettering_module();
extern "C" __attribute__((visibility("default"))) const SvgModule* morphogen_svg_module();

}  // namespace morphogen::inline io
