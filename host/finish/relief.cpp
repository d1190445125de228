#include "finish/relief.h"

#include "core/exact_math.h"
#include "finish/shaping.h"

namespace morphogen::inline finish {
namespace {

double smooth_rise(double t) {
  t = std::clamp(t, 0.0, 1.0);
  return t * t * (3 - 2 * t);
}

/// `edge` is how wide, in tones over white, an outline is drawn.
Material dome_material(const Shapes& shapes, const CommonOptions& options, double edge) {
  return [=](double tone) {
    // The palette leaps over its middle at the outline, so that any palette shows that sharply.
    constexpr double kLeap = 0.24;
    // A dome's height goes as the root of its tone above the outline; and the ground is nearly
    // flat.
    constexpr double kDome = 0.26;
    constexpr double kRounding = 0.012;
    constexpr double kGround = 0.1;
    // At the foot of a dome, the ground gets this much less light.
    constexpr double kOcclusion = 0.6;
    const double inside = smooth_rise(0.5 + (tone - 0.5) / edge);
    Surface surface{
        options.palette.empty() ? blend_of({shapes.ground, shapes.raised}, inside)
                                : blend_of(options.palette, (1 - kLeap) * tone + kLeap * inside),
        kGround + inside * (kDome / std::sqrt(std::max(tone - 0.5, 0.0) + kRounding) - kGround)};
    if (!options.is_lit()) return surface;
    const double near = std::min(2 * tone, 1.0);
    const double shadow =
        kOcclusion * std::min(options.impasto->greatest(), 1.0) * near * near * (1 - inside);
    for (double& channel : surface.colour) channel *= 1 - shadow;
    return surface;
  };
}

}  // namespace

Slopes flat_like(Graph& graph, const Plane& plane) {
  const Plane flat = filled(graph, graph.like(plane), stage::kFlat);
  return {flat, flat};
}

Slopes with_slopes_of(Graph& graph, const Slopes& slopes, const Plane& heights, double unit,
                      const CommonOptions& options, const Basis& basis) {
  // This keeps every product within 32 bits.
  constexpr double kMostFactor = 60000;
  const auto fixed = [&](double share) {
    const double factor = share * stage::kSlopeOne / (2 * unit) * (1 << stage::AddSlope::kBits);
    return static_cast<int>(std::lround(std::clamp(factor, -kMostFactor, kMostFactor)));
  };
  Slopes out;
  for (int i = 0; i < 2; ++i) {
    const auto [right, up] = exact::direction(options.light + 90 * i);
    const Offset way = basis.inverse().at(right, -up);
    out[i] = graph.like(heights);
    graph.add(stage::AddSlope{.heights = heights,
                              .slope = slopes[i],
                              .per_column = fixed(way.x),
                              .per_row = fixed(way.y),
                              .out = out[i]});
  }
  return out;
}

std::array<double, 3> blend_of(const std::vector<Colour>& palette, double place) {
  const auto last = static_cast<int>(palette.size()) - 1;
  const double at = std::clamp(place, 0.0, 1.0) * last;
  const int before = std::min(static_cast<int>(at), std::max(last - 1, 0));
  const Colour from = palette[before];
  const Colour to = palette[std::min(before + 1, last)];
  const auto channel = [&](int c) { return (from[c] + (to[c] - from[c]) * (at - before)) / 255; };
  return {channel(0), channel(1), channel(2)};
}

void output_shaded(Graph& graph, const Geometry& geometry, const Plane& tones, const Slopes& slopes,
                   const Material& material, const CommonOptions& options,
                   std::optional<int> held_tone) {
  using Shade = stage::Shade<uint8_t>;
  constexpr double kMostGain = 30;
  std::vector<int32_t> red_green;
  std::vector<int32_t> blue_gain;
  for (int i = 0; i < Shade::kEntries; ++i) {
    const auto [colour, steepness] = material(1.0 * i / (Shade::kEntries - 1));
    const auto level = [](double share) {
      return static_cast<int>(std::lround((kQ15 - 1) * share));
    };
    const double gain =
        options.is_lit() ? std::min(steepness * options.impasto->greatest(), kMostGain) : 0;
    red_green.push_back(level(colour[0]) + 65536 * level(colour[1]));
    blue_gain.push_back(level(colour[2]) +
                        65536 * static_cast<int>(gain * (1 << stage::Gloss::kGainBits)));
  }
  const Drawing& drawing = geometry.drawing;
  Plane pixels = tones_on_pixels(graph, drawing, tones);
  if (held_tone) {
    const Plane shapes = sharply_held(graph, held_on_pixels(graph, geometry, *options.held),
                                      *options.held, geometry.all_pixels.width);
    pixels = mixed(graph, pixels, filled(graph, graph.like(pixels), *held_tone), shapes);
  }
  // With no gain, it does not matter what stands for the slopes.
  Slopes steep{pixels, pixels};
  if (options.is_lit()) {
    const Plane shares =
        options.impasto->varies() ? sampled_shares(graph, geometry, *options.impasto) : Plane();
    for (int i = 0; i < 2; ++i)
      steep[i] = tones_on_pixels(
          graph, drawing,
          shares ? mixed(graph, flat_like(graph, shares)[0], slopes[i], shares) : slopes[i]);
  }
  const std::vector out{drawn_pixels(graph, drawing), drawn_pixels(graph, drawing),
                        drawn_pixels(graph, drawing)};
  const auto add = [&]<class Sample>(Sample /*kind*/) {
    graph.add(stage::Shade<Sample>{
        .tones = pixels,
        .towards = steep[0],
        .aside = steep[1],
        .red_green = graph.keep(std::move(red_green)).data(),
        .blue_gain = graph.keep(std::move(blue_gain)).data(),
        .out = {out[0].as<Sample>(), out[1].as<Sample>(), out[2].as<Sample>()}});
  };
  drawing.depth == 16 ? add(uint16_t{}) : add(uint8_t{});
  output_pixels(graph, out);
}

void output_heights(Graph& graph, const Geometry& geometry, const Plane& tones,
                    const CommonOptions& options) {
  const Plane heights = !options.mask ? tones
                                      : mixed(graph, filled(graph, graph.cells(), 0), tones,
                                              sampled_mask(graph, geometry, *options.mask));
  output_pixels(graph, {drawn_tones(graph, geometry.drawing, heights)});
}

void output_domes(Graph& graph, const Geometry& geometry, const Shapes& shapes,
                  const CommonOptions& options) {
  // At an outline, the tone changes by about this many whites in a period. The slope is then 2.4.
  constexpr double kChangeInPeriod = 3.2;
  constexpr double kOutlineSlope = 2.4;
  constexpr double kEdgePixels = 1.6;
  constexpr double kSharpestEdge = 0.002;
  const double change = kChangeInPeriod / shapes.period;
  const std::vector<Colour> ends =
      options.palette.empty() ? std::vector{shapes.ground, shapes.raised} : options.palette;
  const Plane tones = shaped(
      graph, geometry,
      {shapes.tones, shapes.period,
       options.height_map || luma_of(ends.back()) >= luma_of(ends.front()), shapes.is_ink_raised},
      options);
  if (options.height_map) return output_heights(graph, geometry, tones, options);
  Slopes slopes;
  if (options.is_lit())
    slopes = with_slopes_of(graph, flat_like(graph, tones), tones, kWhite * change / kOutlineSlope,
                            options, shapes.basis);
  output_shaded(
      graph, geometry, tones, slopes,
      dome_material(shapes, options, std::max(kEdgePixels * change / shapes.cell, kSharpestEdge)),
      options,
      options.held ? std::optional(shapes.is_ink_raised ? kWhite * 7 / 8 : 0) : std::nullopt);
}

}  // namespace morphogen::inline finish
