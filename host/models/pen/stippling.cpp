#include "models/pen/stippling.h"
#include "core/noise.h"
#include "models/halftone/rules/halftone_rule.h"
#include "models/pen/dots.h"
#include "models/pen/drawing_grid.h"
#include "models/pen/held_planes.h"
#include "vector/tracer.h"

namespace morphogen::inline models {

Stippling::Stippling(const HalftoneOptions& options, const PictureFormat& source,
                     const Layout& layout, double dot)
    : options_(options), plates_(options, source), pixels_(layout.size) {
  geometry_ = drawing_grid(layout, source.size, dot);
}

Graph Stippling::densities() const {
  // In dots. What is finer than this is strengthened, since spreading the dots softens it.
  constexpr double kDetailSigma = 1.2;
  constexpr double kSharpening = 0.7;
  Graph graph(geometry_.grid, Edge::mirror);
  const std::vector<Plane> source = source_tones(graph, *geometry_.sampling, plates_.channels());
  const Plane mask = options_.mask ? sampled_mask(graph, geometry_, *options_.mask) : Plane();
  const auto& dots = graph.keep(tabulated(
      [](double tone) { return kWhite * dots_for_coverage(1 - tone) / kMostDotsInCell; }));
  std::vector<Plane> inks = plates_.add(graph, source, mask);
  for (Plane& ink : inks) {
    const Plane broad = broad_for_detail(graph, geometry_, options_.detail, ink,
                                         widely_blurred(graph, ink, kDetailSigma));
    const double gain = kSharpening * options_.detail.greatest();
    ink = curved(graph, as_tones(graph, 0, {ink, 1 + gain}, {broad, -gain}), dots);
  }
  output_planes(graph, inks);
  return graph;
}

int64_t Stippling::plot_bytes() const {
  constexpr double kBytesForDot = 56;
  return static_cast<int64_t>(kBytesForDot * kMostDotsInCell) * options_.planes() *
         geometry_.grid.area();
}

int64_t Stippling::held_bytes() const {
  // One ink's dots, thrice while their list grows, and their file.
  constexpr int64_t kBytesForCell = 3 * 16 + 8;
  return plot_bytes() + (kBytesForCell + int64_t{2} * options_.planes()) * geometry_.grid.area();
}

int64_t Stippling::footprint(const Context& context) const {
  return held_bytes() + Pipeline(densities()).least_bytes(context);
}

Plot Stippling::draw(ToneReader& tones, const Context& context) const {
  const Size grid = geometry_.grid;
  std::vector<CellValues> inks(options_.planes(), CellValues(grid));
  std::vector<CellValues*> planes(inks.size());
  std::ranges::transform(inks, planes.begin(), [](CellValues& ink) { return &ink; });
  HeldPlanes sink(planes);
  Pipeline pipeline(densities());
  pipeline.prepare(context, held_bytes() + tones.footprint());
  pipeline.run(&tones, sink, context.part(0, 0));

  const auto scaled = [](double place, int cells, int pixels) {
    return static_cast<int>(std::lround(place / cells * pixels * Tracer::kUnits));
  };
  Plot plot;
  for (int ink = 0; ink < options_.planes(); ++ink) {
    const std::vector<PenPoint> dots =
        spread_dots(inks[ink], subkey(seed_key(options_.seed), ink), options_.iterations,
                    [&](double done) { context.report((ink + done) / options_.planes()); });
    std::vector<Polyline>& layer = plot.layers.emplace_back();
    layer.reserve(dots.size());
    for (const PenPoint dot : dots)
      layer.emplace_back(2, Point{scaled(dot.x, grid.width, pixels_.width),
                                  scaled(dot.y, grid.height, pixels_.height)});
  }
  return plot;
}

}  // namespace morphogen::inline models
