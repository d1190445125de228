#include "finish/shaping.h"

namespace morphogen::inline finish {
namespace {

Plane with_likeness(Graph& graph, const Geometry& geometry, const Heights& heights,
                    const Field& shown) {
  constexpr int kRounds = 4;
  // How far the outline moves for all of the tones: at first, and in each round.
  constexpr double kFirstMove = 0.95;
  constexpr double kLaterMove = 0.8;
  const Plane wanted =
      sampled(graph, geometry,
              heights.is_high_lighter ? shown.scaled(kWhite) : shown.scaled(-kWhite, kWhite));
  // At half of their height, so that no sum is cut off.
  Plane tones = as_tones(graph, kWhite * (1 - kFirstMove) / 4, {heights.tones, 0.5},
                         {wanted, kFirstMove / 2});
  for (int round = 0; round < kRounds; ++round) {
    const Plane lacking =
        as_tones(graph, kWhite / 2.0, {wanted, 0.5}, {steepened(graph, tones, 0.5, 7 * 4), -0.5});
    tones = as_tones(
        graph, -kWhite * kLaterMove / 2, {tones},
        {widely_blurred(graph, lacking, std::max(0.42 * heights.period, 0.6)), kLaterMove});
  }
  return steepened(graph, tones, 0.5, 2);
}

}  // namespace

Plane shaped(Graph& graph, const Geometry& geometry, const Heights& heights,
             const CommonOptions& options) {
  const Plane tones =
      options.shown ? with_likeness(graph, geometry, heights, *options.shown) : heights.tones;
  if (!options.held) return tones;
  const Plane inside = widely_blurred(graph, sampled_mask(graph, geometry, *options.held),
                                      std::max(0.24 * heights.period, 0.6));
  const auto towards = [&](const Plane& from, bool is_held, double first, double last) {
    return mixed(graph, from,
                 filled(graph, graph.cells(), is_held == heights.is_high_held ? kWhite : 0),
                 stretched(graph, inside, first, last));
  };
  // A relief's slopes come from the cells, so there the shapes are rounded domes.
  return towards(towards(tones, false, 0.01, 0.3), true, options.is_shaded() ? 0.3 : 0.9, 1);
}

Plane held_on_pixels(Graph& graph, const Geometry& geometry, const Field& held) {
  const Plane shapes = graph.off_grid(geometry.drawing.size());
  const Size all = geometry.all_pixels.area() > 0 ? geometry.all_pixels : geometry.drawing.size();
  graph.add(stage::SampleField{.field = FieldView::of_mask(held, Stretch::over(all)),
                               .placement = {geometry.first_pixel, {}, {}},
                               .out = shapes});
  return shapes;
}

Plane sharply_held(Graph& graph, const Plane& held, const Field& field, int all_columns) {
  return steepened(graph, held, 0.5, std::max(1.0 * all_columns / field.map->size.width, 1.0));
}

}  // namespace morphogen::inline finish
