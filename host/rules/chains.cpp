#include "rules/chains.h"

namespace morphogen {

Plane blurred(Graph& graph, const Plane& in, const BlurTaps& taps, Plane out) {
  const Plane half = graph.like(in);
  if (!out) out = graph.like(in);
  graph.add(stage::BlurDown{in, half, view_of(taps)});
  graph.add(stage::BlurAcross{half, out, view_of(taps)});
  return out;
}

Plane white_noise(Graph& graph, uint32_t key, const Placement& placement, bool each_frame) {
  const Plane noise = graph.cells();
  graph.add(stage::WhiteNoise{noise, key, placement, each_frame});
  return noise;
}

void copy(Graph& graph, const Plane& from, const Plane& to) {
  graph.add(stage::Settle{from, {}, {}, 0, false, to});
}

Plane sampled(Graph& graph, const Geometry& geometry, const Field& field) {
  const Plane values = graph.cells();
  graph.add(stage::SampleField{{field, geometry.stretch}, geometry.placement, values});
  return values;
}

Plane filled(Graph& graph, const Plane& plane, int value) {
  graph.add(stage::Fill{value, plane});
  return plane;
}

Plane node_means(Graph& graph, const Plane& cells, int shift) {
  const Plane means = graph.nodes(graph.shift_of(cells).y + shift);
  graph.add(stage::MeanTone{cells, means, shift});
  return means;
}

Plane upsampled_rows(Graph& graph, const Plane& nodes, int shift, Plane out) {
  const int own = graph.shift_of(nodes).y;
  if (!out) out = graph.on_grid({own - shift, own});
  graph.add(stage::UpsampleRow{nodes, out, shift});
  return out;
}

Plane upsampled(Graph& graph, const Plane& nodes, int shift) {
  const Plane out = graph.nodes(graph.shift_of(nodes).y - shift);
  graph.add(stage::UpsampleColumn{upsampled_rows(graph, nodes, shift), out, shift});
  return out;
}

Plane doubled(Graph& graph, const Plane& nodes) {
  const int shift = graph.shift_of(nodes).y;
  const Plane wide = graph.on_grid({shift - 1, shift});
  const Plane out = graph.nodes(shift - 1);
  graph.add(stage::Double<true>{nodes, wide});
  graph.add(stage::Double<false>{wide, out});
  return out;
}

std::vector<Plane> source_tones(Graph& graph, const Sampling& sampling, int channels) {
  std::vector<Plane> sources(channels);
  for (Plane& source : sources) source = graph.off_grid(sampling.source);
  graph.input(sources);
  std::vector<Plane> tones;
  for (const Plane& source : sources) {
    const Plane narrowed = graph.off_grid({graph.grid().width, sampling.source.height});
    graph.add(stage::ResampleAcross{source, narrowed, sampling.across.view(), 0, kWhite});
    graph.add(
        stage::ResampleDown{narrowed, tones.emplace_back(graph.cells()), sampling.down.view()});
  }
  return tones;
}

Plane guiding_tones(Graph& graph, std::span<const Plane> channels) {
  if (channels.size() < 3) return channels[0];
  const Plane guide = graph.cells();
  // Among inks, black holds most of the drawing, and yellow the least.
  const bool inks = channels.size() == 4;
  graph.add(stage::Luma{channels[0], channels[inks ? 3 : 1], channels[inks ? 1 : 2], guide});
  return guide;
}

Plane edge_directions(Graph& graph, const Plane& tones, int shift, const DirectionBlurs& blurs) {
  const Plane cosine = graph.nodes(shift);
  const Plane sine = graph.nodes(shift);
  graph.add(stage::Tensor{tones, cosine, sine, shift});
  const auto near = [&](const Plane& part) {
    return blurred(graph, blurs.coarser_by > 0 ? node_means(graph, part, blurs.coarser_by) : part,
                   blurs.near);
  };
  const Plane near_cosine = near(cosine);
  const Plane near_sine = near(sine);
  const Plane far_cosine = blurred(graph, near_cosine, blurs.far);
  const Plane far_sine = blurred(graph, near_sine, blurs.far);
  const Plane phase = graph.like(near_sine);
  graph.add(stage::Direction{near_cosine, near_sine, far_cosine, far_sine, phase});
  return phase;
}

Plane on_pixel_columns(Graph& graph, const Drawing& drawing, const Plane& cells, int low,
                       int high) {
  const Plane out = graph.off_grid({drawing.size().width, graph.grid().height});
  graph.add(stage::ResampleAcross{cells, out, drawing.across.view(), low, high});
  return out;
}

BytePlane drawn_pixels(Graph& graph, const Drawing& drawing) {
  const Size size = drawing.size();
  return graph.pixels(size, divide_up<int64_t>(int64_t{size.width} * drawing.depth, 8));
}

BytePlane drawn(Graph& graph, const Drawing& drawing, const Plane& level_set) {
  const Size size = drawing.size();
  const Plane smooth =
      drawing.soften.empty() ? level_set : blurred(graph, level_set, drawing.soften);
  stage::Draw draw{smooth, {}, drawing.depth, drawing.as_level_set, drawn_pixels(graph, drawing)};
  const bool cells_are_pixels =
      size == graph.grid() && drawing.across.taps == 1 && drawing.across.first.front() == 0;
  if (drawing.slant) {
    draw.level_set = graph.off_grid(size);
    graph.add(stage::ResampleSlanted{smooth, draw.level_set, *drawing.slant, drawing.down.view()});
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

}  // namespace morphogen
