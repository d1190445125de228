#include "io/graphics/graphic.h"

#include <filesystem>

#include "core/os/modules.h"
#include "core/text.h"
#include "io/graphics/filled_contours.h"
#include "io/graphics/modules.h"
#include "io/pictures.h"
#include "io/plain_text.h"

namespace morphogen::inline io {
namespace {

constexpr const char* kUsualFont = "DejaVu Sans Bold";

template <class Module>
const Module& graphics_module(const char* file, const char* entry, const std::string& what) {
  const std::string path = find_module(file);
  const Module* module = path.empty() ? nullptr : load_module<Module>(path, entry);
  if (module != nullptr) return *module;
  throw Error(what + " needs " + file +
              (path.empty() ? ", which this copy lacks"
                            : ", which does not load (" + loading_problem() + ")") +
              "; draw it as a PNG, and name that");
}

const LetteringModule& lettering_module() {
  return graphics_module<LetteringModule>(kLetteringModule, "morphogen_lettering_module",
                                          "lettering");
}

}  // namespace

bool names_lettering(const std::string& name) {
  std::error_code error;
  return name.starts_with(kLetteringPrefix) && !std::filesystem::is_regular_file(name, error);
}

bool names_graphic(const std::string& name) {
  return names_lettering(name) || extension_of(name) == ".svg";
}

Placing placing_for(Spot extent, const GraphicRequest& request, bool fits) {
  constexpr double kUsualSide = 2048;
  constexpr double kLongestSide = 16384;
  const auto whole_pixels = [](double length) {
    return std::max(static_cast<int>(std::lround(length)), 1);
  };
  const Size size = request.size;
  const bool has_both = size.width > 0 && size.height > 0;
  const double inset = request.inset * (has_both && fits ? std::min(size.width, size.height)
                                                         : std::min(extent.x, extent.y));
  Placing placing{size};
  if (has_both && fits) {
    const double shrinking = std::min(kLongestSide / std::max(size.width, size.height), 1.0);
    placing.canvas = {whole_pixels(shrinking * size.width), whole_pixels(shrinking * size.height)};
    placing.scale = shrinking * std::min((size.width - 2 * inset) / extent.x,
                                         (size.height - 2 * inset) / extent.y);
  } else {
    const Spot all{extent.x + 2 * inset, extent.y + 2 * inset};
    const double longer = std::max(all.x, all.y);
    placing.scale = std::clamp(std::max(size.width / all.x, size.height / all.y),
                               kUsualSide / longer, kLongestSide / longer);
    placing.canvas = {whole_pixels(placing.scale * all.x), whole_pixels(placing.scale * all.y)};
  }
  placing.corner = {(placing.canvas.width - placing.scale * extent.x) / 2,
                    (placing.canvas.height - placing.scale * extent.y) / 2};
  return placing;
}

std::string font_file_named(const std::string& name) {
  const std::string wanted = name.empty() ? kUsualFont : name;
  std::string file = lettering_module().font_named(wanted);
  if (file.empty())
    throw Error(
        "the font '" + shortened(wanted) +
        "' is not installed; give --font one that 'fc-list : fullname' shows, or a font's file");
  return file;
}

Decoded draw_lettering(const std::string& name, const Decoding& decoding) {
  constexpr size_t kMostBytes = 20'000;
  const std::string words = name.substr(kLetteringPrefix.size());
  if (words.size() > kMostBytes || !is_utf8(words))
    throw UsageError("text: it takes up to " + text_of(kMostBytes) +
                     " bytes of UTF-8; give such words");
  const std::string& font = decoding.graphic.font_file;
  const Contours contours =
      lettering_module().outlines(words, font.empty() ? font_file_named("") : font);
  Spot least{INFINITY, INFINITY};
  Spot greatest{-INFINITY, -INFINITY};
  for (const std::vector<Spot>& contour : contours) {
    for (const Spot at : contour) {
      least = {std::min(least.x, at.x), std::min(least.y, at.y)};
      greatest = {std::max(greatest.x, at.x), std::max(greatest.y, at.y)};
    }
  }
  if (greatest.x <= least.x || greatest.y <= least.y)
    throw UsageError("text: there is nothing to draw; give some words after it");
  GraphicRequest request = decoding.graphic;
  // Letters that touched an edge would seem to be cut off.
  request.inset = std::max(request.inset, 0.02);
  Placing placing = placing_for({greatest.x - least.x, greatest.y - least.y}, request, true);
  placing.corner = {placing.corner.x - placing.scale * least.x,
                    placing.corner.y - placing.scale * least.y};
  return {filled_contours(contours, placing)};
}

Decoded draw_svg(InputFile file, const Decoding& decoding) {
  const auto& module =
      graphics_module<SvgModule>(kSvgModule, "morphogen_svg_module", file.path() + ": an SVG");
  return module.draw(std::move(file), decoding.graphic);
}

Contours outlines_in_any_font(const std::string& words) {
  const std::string font = lettering_module().font_for(words);
  return lettering_module().outlines(words, font.empty() ? font_file_named("") : font);
}

}  // namespace morphogen::inline io
