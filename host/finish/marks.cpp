#include "finish/marks.h"

#include <cmath>

#include "core/text.h"
#include "image/trimming_sink.h"
#include "press/overprint_sink.h"
#include "press/underbase_sink.h"

namespace morphogen::inline finish {
namespace {

Graph graph_of(const MarksBuilder& build, const Geometry& geometry) {
  Graph graph(geometry.grid, geometry.edge_x);
  build(graph, geometry);
  return graph;
}

/// The samples that are drawn for each of the pixels that lengths count.
double samples_in_pixel(const Layout& layout) {
  return layout.size.width / layout.across.exact;
}

std::optional<Outlines> outlines_for(const Layout& layout, const InkOptions& inking, double mark) {
  if (inking.centerlines && !layout.traced)
    throw UsageError("--centerlines: strokes go in a vector file; name an .svg or a .pdf");
  if (!layout.traced) return std::nullopt;
  const double pen = inking.pen_width(mark, layout.dpi);
  require_range("--pen (in pixels)", pen, 0.01, kGreatestLength);
  const double scale = samples_in_pixel(layout);
  return Outlines{*layout.traced, mark * scale, inking.centerlines ? pen * scale : 0};
}

/// In samples; 0 for none.
double least_speck(const Layout& layout, const InkOptions& inking) {
  constexpr double kGreatestSpeck = 1000;
  const double pixels = inking.min_mark ? inking.min_mark->pixels(layout.dpi) : 0;
  require_range("--min-mark (in pixels)", pixels, 0, kGreatestSpeck);
  if (pixels == 0 || !layout.traced) return pixels;
  // An outline may run half a sample inside the area that its samples stand for.
  return pixels * samples_in_pixel(layout) + 1;
}

/// In samples. A choke that is not 0 is at least one.
int choke_of(const Layout& layout, const InkOptions& inking) {
  constexpr double kGreatestChoke = 200;
  if (!inking.inks.underbase) return 0;
  const double pixels = inking.choke.pixels(layout.dpi);
  require_range("--choke (in pixels)", pixels, 0, kGreatestChoke);
  return pixels == 0
             ? 0
             : static_cast<int>(std::max(std::lround(pixels * samples_in_pixel(layout)), 1L));
}

}  // namespace

Cell margin_of(const MarksBuilder& build, const Geometry& geometry) {
  return margin_of(graph_of(build, geometry));
}

MarksRenderer::MarksRenderer(Geometry geometry, const Layout& layout, const InkOptions& inking,
                             double mark, const MarksBuilder& build)
    : geometry_(std::move(geometry)),
      layout_(layout),
      inks_(inking.inks),
      outlines_(outlines_for(layout, inking, mark)),
      specks_{least_speck(layout, inking), {}},
      choke_(choke_of(layout, inking)),
      pipeline_(build_graph(build)) {}

Graph MarksRenderer::build_graph(const MarksBuilder& build) {
  Drawing& drawing = geometry_.drawing;
  drawing.as_level_set = layout_.traced.has_value();
  if (layout_.traced) drawing.depth = 16;
  depth_ = drawing.depth;
  // Marks that are printed over the source are first drawn at 16 bits.
  if (geometry_.backdrop) drawing.depth = 16;
  geometry_.all_pixels = drawing.size();
  const Size drawn = drawing.size();
  const int border = (drawn.width - layout_.size.width) / 2;
  kept_ = {layout_.region.columns.shifted(border), layout_.region.rows.shifted(border)};
  specks_.wraps = border > 0;
  const int around = 1 + choke_ + (specks_.diameter > 0 ? Despeckler::reach(specks_.diameter) : 0);
  const Rect needed{kept_.columns.grown(around).clipped(drawn.width),
                    kept_.rows.grown(around).clipped(drawn.height)};

  Graph graph = graph_of(build, geometry_);
  channels_ = static_cast<int>(graph.programs().front().back().ports.size());
  if (graph.programs().size() > 1 || needed.area() == drawn.area()) return graph;
  const Cell margin = margin_of(graph);
  geometry_ = cropped(std::move(geometry_), needed, margin, graph.largest_node());
  kept_ = {kept_.columns.shifted(-needed.columns.begin), kept_.rows.shifted(-needed.rows.begin)};
  specks_.origin = {needed.columns.begin, needed.rows.begin};
  return graph_of(build, geometry_);
}

void MarksRenderer::render(PlaneSource* tones, RowSink& sink, const Context& context, int program,
                           FrameValues frame, const std::function<bool()>& when_ready) {
  const Drawing& drawing = geometry_.drawing;
  OverprintSink print(sink);
  TrimmingSink trimmer(sink.wants_inks() ? sink : print, kept_);
  PictureFormat planes{drawing.size(), channels_, depth_, layout_.dpi};
  planes.outlines = outlines_;
  // Knocking out would leave slivers finer than --min-mark.
  UnderbaseSink based(trimmer, choke_, specks_.diameter == 0);
  Inker inker(inks_.underbase ? static_cast<RowSink&>(based) : trimmer, planes, inks_);
  std::optional<Despeckler> despeckler;
  PlaneSink& first = specks_.diameter > 0 ? despeckler.emplace(inker, planes, specks_)
                                          : static_cast<PlaneSink&>(inker);
  // A later frame must find the planes as the last one left them.
  if (program == 0)
    pipeline_.prepare(context, (tones != nullptr ? tones->footprint() : 0) + first.footprint());
  if (when_ready && !when_ready()) return;
  pipeline_.run(tones, first, context, program, frame);
  sink.finish();
}

}  // namespace morphogen::inline finish
