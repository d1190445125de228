#include "models/brush/layers.h"

#include "core/exact_math.h"
#include "source/sitter/care.h"

namespace morphogen::inline models {

float rough_octaves(float ratio) {
  int exponent = 0;
  const float part = 2 * std::frexp(ratio, &exponent) - 1;
  return static_cast<float>(exponent - 1) + part * (1.34F - 0.34F * part);
}

double stroke_of(const PaintOptions& options, const Layout& layout) {
  if (options.stroke) return options.stroke->pixels(layout.dpi);
  // About the same number of strokes on any picture.
  constexpr double kStrokesInSide = 34;
  return std::max(kShortestUsualStroke * layout.unit(),
                  std::sqrt(layout.across.exact * layout.down.exact) / kStrokesInSide);
}

Layers::Layers(const PaintOptions& options, const Layout& layout)
    : tool(tool_of(options.brush)),
      size(layout.size),
      extent{static_cast<float>(layout.sides()[0].pixels(layout.dpi)),
             static_cast<float>(layout.sides()[1].pixels(layout.dpi))},
      unit(layout.unit()),
      stroke(static_cast<float>(models::stroke_of(options, layout))),
      broadest(stroke * static_cast<float>(options.scale.greatest())),
      finest(stroke * static_cast<float>(options.scale.least())),
      finer(static_cast<float>(2.4 - 1.1 * options.boldness)) {
  for (const double length : {finest, broadest})
    require_range(finest == stroke && broadest == stroke ? "--stroke (in pixels)"
                                                         : "--stroke times --scale (in pixels)",
                  length, layout.least(2), kGreatestLength);
  const auto for_care = [](double care) {
    return static_cast<float>(exact::pow(2, kCareOctaves * (0.5 - care)));
  };
  broadest *= for_care(options.care->least());
  finest *= for_care(options.care->greatest());
  // Shorter strokes would be more marks than pixels.
  const float thinnest = kThinnestMark * static_cast<float>(unit);
  broadest = std::max(broadest, thinnest / tool.half_width);
  finest = std::min(finest, broadest);
  while (static_cast<float>(count) < rough_octaves(broadest / finest) + finer &&
         stroke_of(count) * tool.half_width >= thinnest)
    ++count;
}

Size Layers::lattice(int layer) const {
  const auto steps = [&](float pixels) {
    return std::max(1, static_cast<int>(std::lround(pixels / spacing(layer))));
  };
  return {steps(extent[0]), steps(extent[1])};
}

int64_t Layers::most_marks(int rows) const {
  int64_t marks = 0;
  for (int layer = 0; layer < count; ++layer) {
    const auto near =
        static_cast<int64_t>((static_cast<float>(rows) + 2 * reach(layer)) / spacing(layer)) + 2;
    marks += (lattice(layer).width + int64_t{2} * kBeyond) *
             std::min<int64_t>(near, lattice(layer).height + 2 * kBeyond);
  }
  return marks;
}

}  // namespace morphogen::inline models
