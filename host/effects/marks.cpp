#include "effects/marks.h"

#include "image/trimming_sink.h"

namespace morphogen {
namespace {

Graph graph_of(const MarksBuilder& build, const Geometry& geometry) {
  Graph graph(geometry.grid, geometry.edge_x);
  build(graph, geometry);
  return graph;
}

}  // namespace

Cell margin_of(const MarksBuilder& build, const Geometry& geometry) {
  return margin_of(graph_of(build, geometry));
}

MarksRenderer::MarksRenderer(Geometry geometry, const Layout& layout, Inks inks,
                             const MarksBuilder& build)
    : geometry_(std::move(geometry)), layout_(layout), inks_(inks), pipeline_(build_graph(build)) {}

Graph MarksRenderer::build_graph(const MarksBuilder& build) {
  Drawing& drawing = geometry_.drawing;
  drawing.as_level_set = layout_.traced.has_value();
  if (layout_.traced) drawing.depth = 16;
  const Size drawn = drawing.size();
  const int border = (drawn.width - layout_.size.width) / 2;
  kept_ = {layout_.region.columns.shifted(border), layout_.region.rows.shifted(border)};
  const Rect needed{kept_.columns.grown(1).clipped(drawn.width),
                    kept_.rows.grown(1).clipped(drawn.height)};

  Graph graph = graph_of(build, geometry_);
  channels_ = static_cast<int>(graph.programs().front().back().ports.size());
  if (graph.programs().size() > 1 || needed.area() == drawn.area()) return graph;
  const Cell margin = margin_of(graph);
  geometry_ = cropped(std::move(geometry_), needed, margin);
  kept_ = {kept_.columns.shifted(-needed.columns.begin), kept_.rows.shifted(-needed.rows.begin)};
  return graph_of(build, geometry_);
}

void MarksRenderer::render(PlaneSource* tones, RowSink& sink, const Run& run, int program,
                           FrameValues frame) {
  const Drawing& drawing = geometry_.drawing;
  TrimmingSink trimmer(sink, kept_);
  PictureFormat planes{drawing.size(), channels_, drawing.depth, layout_.dpi};
  if (layout_.traced) planes.outlines = {*layout_.traced, inks_.ink, inks_.paper};
  Inker inker(trimmer, planes, layout_.traced ? Inks{} : inks_);
  // A later frame must find the planes as the last one left them.
  if (program == 0)
    pipeline_.prepare(run, (tones != nullptr ? tones->footprint() : 0) + inker.footprint());
  pipeline_.run(tones, inker, run, program, frame);
  sink.finish();
}

}  // namespace morphogen
