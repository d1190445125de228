#include "chains/scale_field.h"

#include <cmath>

#include "core/exact_math.h"

namespace morphogen::inline chains {

ScaleField::ScaleField(std::vector<Field> factors) : factors_(std::move(factors)) {
  for (const Field& factor : factors_) {
    least_ *= factor.least();
    greatest_ *= factor.greatest();
  }
}

double ScaleField::at(double place) const {
  return varies() ? least_ * exact::pow(span(), place) : least_;
}

Plane ScaleField::places(Graph& graph, const Geometry& geometry) const {
  Plane total;
  for (const Field& factor : factors_) {
    if (!factor.varies()) continue;
    const double rise = factor.greatest() / factor.least() - 1;
    const auto& logarithm = graph.keep(tabulated([&](double share) {
      return std::floor(kWhite * std::min(exact::log(1 + share * rise) / exact::log(span()), 1.0));
    }));
    const Plane part =
        curved(graph, sampled(graph, geometry, factor.spanning(0, kWhite)), logarithm);
    if (total) graph.add(stage::AddMultiple{.in = total, .factor = 1, .total = part});
    total = part;
  }
  return total;
}

VaryingBlur::VaryingBlur(const ScaleField& by, const std::function<BlurTaps(double)>& taps_for)
    : scale(&by), levels{taps_for(by.at(0))} {
  if (!by.varies()) return;
  // Two Gaussians that differ by up to this blend into something like one.
  constexpr double kWidestStep = 2.5;
  const int steps =
      std::min(static_cast<int>(std::ceil(exact::log(by.span()) / exact::log(kWidestStep))),
               stage::BlendLevels::kMostLevels - 1);
  for (int step = 1; step <= steps; ++step) levels.push_back(taps_for(by.at(1.0 * step / steps)));
}

Plane VaryingBlur::of(Graph& graph, const Plane& in, const Plane& places) const {
  if (levels.size() == 1) return blurred(graph, in, levels.front());
  stage::BlendLevels blend{.levels = {},
                           .gains = {},
                           .count = static_cast<int>(levels.size()),
                           .place = places,
                           .limit = is_for_noise ? kSignedLimit : kWhite,
                           .out = graph.like(in)};
  for (int i = 0; i < stage::BlendLevels::kMostLevels; ++i) {
    if (i >= blend.count) {
      blend.levels[i] = blend.levels[i - 1];
      continue;
    }
    blend.levels[i] = levels[i].empty() ? in : blurred(graph, in, levels[i]);
    blend.gains[i] =
        !is_for_noise
            ? 256
            : static_cast<int>(256 * noise_attenuation(levels[0]) / noise_attenuation(levels[i]));
  }
  graph.add(blend);
  return blend.out;
}

Plane SharedBlurs::of(const Plane& in, const VaryingBlur& blur) {
  Plane& out = blurs_[{in.id, blur.levels}];
  return out ? out : out = anew(in, blur);
}

Plane SharedBlurs::anew(const Plane& in, const VaryingBlur& blur) {
  return blur.of(graph_, in, places(blur.scale, graph_.shift_of(in).y));
}

Plane SharedBlurs::places(const ScaleField* scale, int shift) {
  if (scale == nullptr || !scale->varies()) return {};
  Plane& out = places_[{scale, shift}];
  if (out) return out;
  return out = shift == 0 ? scale->places(graph_, geometry_)
                          : node_means(graph_, places(scale, shift - 1), 1);
}

}  // namespace morphogen::inline chains
