#include "chains/chains.h"

#include <cmath>
#include "core/noise.h"

namespace morphogen::inline chains {
namespace {

Plane combined(Graph& graph, double offset, const Term& first, const Term& second, Range limits) {
  const auto fixed = [](double weight) {
    return static_cast<int>(std::lround(weight * (1 << stage::Combine::kBits)));
  };
  const Plane out = graph.like(first.plane);
  graph.add(stage::Combine{.first = first.plane,
                           .second = second.plane ? second.plane : first.plane,
                           .first_weight = fixed(first.weight),
                           .second_weight = second.plane ? fixed(second.weight) : 0,
                           .offset = static_cast<int>(std::lround(offset)),
                           .low = limits.begin,
                           .high = limits.end - 1,
                           .out = out});
  return out;
}

}  // namespace

Plane as_tones(Graph& graph, double offset, const Term& first, const Term& second) {
  return combined(graph, offset, first, second, {0, kWhite + 1});
}

Plane as_shares(Graph& graph, const Plane& tones) {
  return combined(graph, 0, {tones, 1.0 * kQ14 / kWhite}, {}, {0, kQ14 + 1});
}

Plane as_signed(Graph& graph, double offset, const Term& first, const Term& second) {
  return combined(graph, offset, first, second, {-kSignedLimit, kSignedLimit + 1});
}

Plane blurred(Graph& graph, const Plane& in, const BlurTaps& taps, Plane out) {
  const Plane half = graph.like(in);
  if (!out) out = graph.like(in);
  graph.add(stage::BlurDown{in, half, view_of(taps)});
  graph.add(stage::BlurAcross{half, out, view_of(taps)});
  return out;
}

Plane widely_blurred(Graph& graph, const Plane& in, double sigma) {
  // In the small copy's values. With less, its grid would show in the result.
  constexpr double kLeastSigma = 2;
  if (sigma < 2 * kLeastSigma) return blurred(graph, in, graph.keep(blur_taps(sigma)));
  // Halving blurs by a variance of 1/4, and doubling by 3/4.
  const double left = std::sqrt(sigma * sigma - 1) / 2;
  return upsampled(graph, widely_blurred(graph, node_means(graph, in, 1), left), 1);
}

Plane white_noise(Graph& graph, uint32_t key, const Placement& placement, bool each_frame) {
  const Plane noise = graph.cells();
  graph.add(stage::WhiteNoise{
      .out = noise, .key = key, .placement = placement, .each_frame = each_frame});
  return noise;
}

Plane ripples(Graph& graph, uint32_t key, const Placement& placement, double sigma, double height) {
  const BlurTaps& taps = graph.keep(blur_taps(sigma));
  const auto part = [&](int index) {
    return blurred(graph, white_noise(graph, subkey(kGolden ^ key, index), placement), taps);
  };
  const stage::Ripple ripple{.first = part(0),
                             .second = part(1),
                             .height = static_cast<int>(height),
                             .out = graph.cells()};
  graph.add(ripple);
  return ripple.out;
}

void copy(Graph& graph, const Plane& from, const Plane& to) {
  graph.add(stage::Settle{
      .now = from, .before = {}, .retention = {}, .shift = 0, .only_held = false, .out = to});
}

Plane sampled(Graph& graph, const Geometry& geometry, const Field& field) {
  const Plane values = graph.cells();
  graph.add(stage::SampleField{
      .field = {field, geometry.stretch}, .placement = geometry.placement, .out = values});
  return values;
}

Plane sampled_mask(Graph& graph, const Geometry& geometry, const Field& mask) {
  const Plane values = graph.cells();
  graph.add(stage::SampleField{.field = FieldView::of_mask(mask, geometry.stretch),
                               .placement = geometry.placement,
                               .out = values});
  return values;
}

Plane sampled_shares(Graph& graph, const Geometry& geometry, const Field& field) {
  return sampled(graph, geometry,
                 field.scaled(field.greatest() > 0 ? kWhite / field.greatest() : 0));
}

Plane guided(Graph& graph, const Geometry& geometry, const Plane& phase,
             const std::vector<Field>& guide) {
  const auto part = [&, shift = graph.shift_of(phase).y](const Field& field) {
    const Plane cells = sampled(graph, geometry, field.scaled(stage::kWaveOne));
    return shift > 0 ? node_means(graph, cells, shift) : cells;
  };
  Plane turned = phase;
  for (size_t i = 0; i < guide.size(); i += 2) {
    const stage::FollowGuide follow{
        .own = turned, .guide = {part(guide[i]), part(guide[i + 1])}, .phase = graph.like(phase)};
    graph.add(follow);
    turned = follow.phase;
  }
  return turned;
}

Plane stretched(Graph& graph, const Plane& tones, double black, double white) {
  return curved(graph, as_tones(graph, 0, {tones}), graph.keep(tabulated([=](double tone) {
    return kWhite * std::clamp((tone - black) / (white - black), 0.0, 1.0);
  })));
}

Plane steepened(Graph& graph, const Plane& tones, double middle, double gain) {
  constexpr double kMostAtOnce = 7;
  const double now = std::min(gain, kMostAtOnce);
  const Plane out = as_tones(graph, kWhite * (0.5 - now * middle), {tones, now});
  return gain > now ? steepened(graph, out, 0.5, gain / now) : out;
}

Plane curved(Graph& graph, const Plane& tones, const std::vector<int16_t>& curve) {
  const Plane out = graph.like(tones);
  graph.add(stage::ApplyCurve{.in = tones, .curve = curve.data(), .out = out});
  return out;
}

Plane mixed(Graph& graph, const Plane& none, const Plane& all, const Plane& share) {
  const Plane out = graph.like(all);
  graph.add(stage::Mix{.none = none, .all = all, .share = share, .out = out});
  return out;
}

Plane weighed(Graph& graph, std::span<const Plane> channels, std::array<double, 3> weights) {
  constexpr int kOne = 1 << stage::WeighChannels::kWeightBits;
  const auto fixed = [&](int c) {
    return static_cast<int>(
        std::lround(kOne * weights[c] / (weights[0] + weights[1] + weights[2])));
  };
  const Plane out = graph.like(channels[0]);
  graph.add(stage::WeighChannels{.channels = {channels[0], channels[1], channels[2]},
                                 .weights = {fixed(0), kOne - fixed(0) - fixed(2), fixed(2)},
                                 .out = out});
  return out;
}

Plane filled(Graph& graph, const Plane& plane, int value) {
  graph.add(stage::Fill{.value = value, .out = plane});
  return plane;
}

Plane node_means(Graph& graph, const Plane& cells, int shift) {
  const Plane means = graph.nodes(graph.shift_of(cells).y + shift);
  graph.add(stage::MeanTone{.tones = cells, .mean = means, .shift = shift});
  return means;
}

Plane upsampled_rows(Graph& graph, const Plane& nodes, int shift, Plane out) {
  const int own = graph.shift_of(nodes).y;
  if (!out) out = graph.on_grid({own - shift, own});
  graph.add(stage::UpsampleRow{.in = nodes, .out = out, .shift = shift});
  return out;
}

Plane upsampled(Graph& graph, const Plane& nodes, int shift) {
  const Plane out = graph.nodes(graph.shift_of(nodes).y - shift);
  graph.add(
      stage::UpsampleColumn{.in = upsampled_rows(graph, nodes, shift), .out = out, .shift = shift});
  return out;
}

Plane doubled(Graph& graph, const Plane& nodes) {
  const int shift = graph.shift_of(nodes).y;
  const Plane wide = graph.on_grid({shift - 1, shift});
  const Plane out = graph.nodes(shift - 1);
  graph.add(stage::Double<true>{.in = nodes, .out = wide});
  graph.add(stage::Double<false>{.in = wide, .out = out});
  return out;
}

std::vector<Plane> source_planes(Graph& graph, Size source, int channels) {
  std::vector<Plane> planes(channels);
  for (Plane& plane : planes) plane = graph.off_grid(source);
  graph.input(planes);
  return planes;
}

Plane resampled(Graph& graph, const Plane& source, const Sampling& sampling, const Plane& out) {
  const Plane narrowed = graph.off_grid({out.width, source.height});
  graph.add(stage::ResampleAcross{
      .in = source, .out = narrowed, .axis = sampling.across.view(), .low = 0, .high = kWhite});
  graph.add(stage::ResampleDown{.in = narrowed, .out = out, .axis = sampling.down.view()});
  return out;
}

std::vector<Plane> source_tones(Graph& graph, const Sampling& sampling, int channels) {
  std::vector<Plane> tones = source_planes(graph, sampling.source, channels);
  for (Plane& plane : tones) plane = resampled(graph, plane, sampling, graph.cells());
  return tones;
}

Plane guiding_tones(Graph& graph, std::span<const Plane> channels) {
  if (channels.size() < 3) return channels[0];
  const Plane guide = graph.cells();
  // Among inks, black holds most of the drawing, and yellow the least.
  const bool inks = channels.size() == 4;
  graph.add(stage::Luma{.red = channels[0],
                        .green = channels[inks ? 3 : 1],
                        .blue = channels[inks ? 1 : 2],
                        .out = guide});
  return guide;
}

Plane edge_directions(Graph& graph, const Plane& tones, int shift, const DirectionBlurs& blurs) {
  return edge_directions(
      graph, tones, shift, blurs.coarser_by,
      [&](const Plane& part) { return blurred(graph, part, blurs.near); },
      [&](const Plane& part) { return blurred(graph, part, blurs.far); });
}

Plane edge_directions(Graph& graph, const Plane& tones, int shift, int coarser_by,
                      const Blurrer& near, const Blurrer& far) {
  const Plane cosine = graph.nodes(shift);
  const Plane sine = graph.nodes(shift);
  graph.add(stage::Tensor{.tones = tones, .cosine = cosine, .sine = sine, .shift = shift});
  const Plane near_cosine = near(coarser_by > 0 ? node_means(graph, cosine, coarser_by) : cosine);
  const Plane near_sine = near(coarser_by > 0 ? node_means(graph, sine, coarser_by) : sine);
  const Plane far_cosine = far(near_cosine);
  const Plane far_sine = far(near_sine);
  const Plane phase = graph.like(near_sine);
  graph.add(stage::Direction{.near_cosine = near_cosine,
                             .near_sine = near_sine,
                             .far_cosine = far_cosine,
                             .far_sine = far_sine,
                             .phase = phase});
  return phase;
}

Plane on_pixel_columns(Graph& graph, const Drawing& drawing, const Plane& cells, int low,
                       int high) {
  const Plane out = graph.off_grid({drawing.size().width, graph.grid().height});
  graph.add(stage::ResampleAcross{
      .in = cells, .out = out, .axis = drawing.across.view(), .low = low, .high = high});
  return out;
}

BytePlane drawn_pixels(Graph& graph, const Drawing& drawing) {
  const Size size = drawing.size();
  return graph.pixels(size, divide_up<int64_t>(int64_t{size.width} * drawing.depth, 8));
}

Plane tones_on_pixels(Graph& graph, const Drawing& drawing, const Plane& tones) {
  const Plane out = graph.off_grid(drawing.size());
  if (!drawing.slant) {
    graph.add(stage::ResampleDown{.in = on_pixel_columns(graph, drawing, tones, 0, kWhite),
                                  .out = out,
                                  .axis = drawing.down.view()});
    return out;
  }
  graph.add(stage::ResampleSlanted{.in = as_signed(graph, -stage::kFlat, {tones}),
                                   .out = out,
                                   .slant = *drawing.slant,
                                   .rows = drawing.down.view()});
  return as_tones(graph, stage::kFlat, {out});
}

BytePlane drawn_tones(Graph& graph, const Drawing& drawing, const Plane& tones) {
  const Plane shares = as_shares(graph, tones_on_pixels(graph, drawing, tones));
  const BytePlane out = drawn_pixels(graph, drawing);
  if (drawing.depth == 16)
    graph.add(
        stage::ShareToSamples<uint16_t>{.first = shares, .second = {}, .out = out.as<uint16_t>()});
  else
    graph.add(stage::ShareToSamples<uint8_t>{.first = shares, .second = {}, .out = out});
  return out;
}

BytePlane drawn(Graph& graph, const Drawing& drawing, const Plane& level_set) {
  // A pixel that holds several marks is their mean. The level set's own mean would lose the tone.
  if (drawing.is_reduced && drawing.depth > 1 && !drawing.as_level_set) {
    const Plane steep = as_signed(graph, 0, {as_signed(graph, 0, {level_set, 7}), 7});
    return drawn_tones(graph, drawing, as_tones(graph, kWhite / 2.0, {steep, 7}));
  }
  const Size size = drawing.size();
  const Plane smooth =
      drawing.soften.empty() ? level_set : blurred(graph, level_set, drawing.soften);
  stage::Draw draw{.level_set = smooth,
                   .down = {},
                   .depth = drawing.depth,
                   .as_level_set = drawing.as_level_set,
                   .out = drawn_pixels(graph, drawing)};
  const bool cells_are_pixels =
      size == graph.grid() && drawing.across.taps == 1 && drawing.across.first.front() == 0;
  if (drawing.slant) {
    draw.level_set = graph.off_grid(size);
    graph.add(stage::ResampleSlanted{
        .in = smooth, .out = draw.level_set, .slant = *drawing.slant, .rows = drawing.down.view()});
  } else if (!cells_are_pixels || drawing.down.taps != 1) {
    draw.level_set = on_pixel_columns(graph, drawing, smooth, -kSignedLimit, kSignedLimit);
    draw.down = drawing.down.view();
  }
  graph.add(draw);
  return draw.out;
}

void output_pixels(Graph& graph, const std::vector<BytePlane>& channels) {
  std::vector<Graph::Output> outputs(channels.size());
  for (size_t i = 0; i < channels.size(); ++i) outputs[i].plane = channels[i];
  graph.output(outputs, {0, channels.front().height});
}

}  // namespace morphogen::inline chains
