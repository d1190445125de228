#include "finish/marks.h"

#include <cmath>

#include "chains/chains.h"
#include "chains/samples.h"
#include "core/text.h"
#include "finish/shaping.h"
#include "image/row_writer.h"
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

std::optional<Outlines> outlines_for(const Layout& layout, const CommonOptions& options,
                                     double mark) {
  if (options.centerlines && !layout.traced)
    throw UsageError("--centerlines: strokes go in a vector file; name an .svg or a .pdf");
  if (!layout.traced) return std::nullopt;
  const double pen = options.pen_width(mark, layout.dpi);
  require_range("--pen (in pixels)", pen, 0.01, kGreatestLength);
  const double scale = samples_in_pixel(layout);
  return Outlines{*layout.traced, mark * scale, options.centerlines ? pen * scale : 0};
}

/// In samples; 0 for none.
double least_speck(const Layout& layout, const CommonOptions& options) {
  constexpr double kGreatestSpeck = 1000;
  const double pixels = options.min_mark ? options.min_mark->pixels(layout.dpi) : 0;
  require_range("--min-mark (in pixels)", pixels, 0, kGreatestSpeck);
  if (pixels == 0 || !layout.traced) return pixels;
  // An outline may run half a sample inside the area that its samples stand for.
  return pixels * samples_in_pixel(layout) + 1;
}

/// In samples. A choke that is not 0 is at least one.
int choke_of(const Layout& layout, const CommonOptions& options) {
  constexpr double kGreatestChoke = 200;
  if (!options.inks.underbase) return 0;
  const double pixels = options.choke.pixels(layout.dpi);
  require_range("--choke (in pixels)", pixels, 0, kGreatestChoke);
  return pixels == 0
             ? 0
             : static_cast<int>(std::max(std::lround(pixels * samples_in_pixel(layout)), 1L));
}

}  // namespace

Cell margin_of(const MarksBuilder& build, const Geometry& geometry) {
  return margin_of(graph_of(build, geometry));
}

Plane cut_to_mask(Graph& graph, const Geometry& geometry, const CommonOptions& options,
                  std::span<const BytePlane> pixels) {
  if (!options.mask || geometry.all_pixels.area() == 0) return {};
  const Plane mask = graph.off_grid(geometry.drawing.size());
  graph.add(stage::SampleField{
      .field = FieldView::of_mask(*options.mask, Stretch::over(geometry.all_pixels)),
      .placement = {geometry.first_pixel, {}, {}},
      .out = mask});
  for (const BytePlane& plane : pixels)
    graph.add(stage::CutToMask{.mask = mask, .depth = geometry.drawing.depth, .pixels = plane});
  return mask;
}

void output_marks(Graph& graph, const Geometry& geometry, const CommonOptions& options,
                  Plane level_set, double depth, double period) {
  if (options.shown || options.held) {
    const Heights paper{
        as_tones(graph, kWhite / 2.0, {level_set, kWhite / (2 * depth)}), period,
        luma_of(options.paper()) >= luma_of(inking_of(options.inks, 1).inks.front().colour), false};
    depth = kWhite / 2.0;
    level_set = as_signed(graph, -depth, {shaped(graph, geometry, paper, options)});
  }
  if (options.mask) {
    // A tile is not cut, so its deepest marks must be gone at 0.
    const double last = geometry.placement.repeats() ? kSignedLimit + 1 : depth;
    const auto& lift = graph.keep(tabulated(
        [&](double mask) { return std::max(depth * (1 - mask), last * (1 - 32 * mask)); }));
    level_set = as_signed(graph, 0, {level_set},
                          {curved(graph, sampled_mask(graph, geometry, *options.mask), lift)});
  }
  const std::vector pixels{drawn(graph, geometry.drawing, level_set)};
  if (options.held) {
    const Drawing& drawing = geometry.drawing;
    const stage::Draw shapes{
        .level_set =
            as_signed(graph, kWhite / 2.0, {held_on_pixels(graph, geometry, *options.held), -1}),
        .down = {},
        .depth = drawing.depth,
        .as_level_set = drawing.as_level_set,
        .out = drawn_pixels(graph, drawing)};
    graph.add(shapes);
    graph.add(stage::Darken{.other = shapes.out, .depth = drawing.depth, .pixels = pixels.front()});
  }
  cut_to_mask(graph, geometry, options, pixels);
  output_pixels(graph, pixels);
}

MarksRenderer::MarksRenderer(Geometry geometry, const Layout& layout, const CommonOptions& options,
                             double mark, const MarksBuilder& build)
    : geometry_(std::move(geometry)),
      layout_(layout),
      inks_(options.drawn_inks()),
      outlines_(outlines_for(layout, options, mark)),
      specks_{least_speck(layout, options), {}},
      choke_(choke_of(layout, options)),
      graph_(build_graph(build)) {}

Graph MarksRenderer::build_graph(const MarksBuilder& build) {
  Drawing& drawing = geometry_.drawing;
  drawing.as_level_set = layout_.traced.has_value();
  if (layout_.traced) drawing.depth = 16;
  depth_ = drawing.depth;
  // Marks that are printed over the source are first drawn at 16 bits.
  if (geometry_.backdrop) drawing.depth = 16;
  if (!geometry_.placement.repeats()) geometry_.all_pixels = drawing.size();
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

void MarksRenderer::plan(RenderPlan& plan, PlaneSource* tones, RowSink& sink, int program,
                         FrameValues frame, double effort) {
  RowSink& printed = sink.wants_inks() ? sink : plan.make<OverprintSink>(sink);
  PictureFormat planes{geometry_.drawing.size(), channels_, depth_, layout_.dpi};
  planes.outlines = outlines_;
  // Two levels come down as bits, which is less. Specks and the underbase are found on the host.
  const bool is_inked_by_stages =
      depth_ > 1 && !outlines_ && !inks_.underbase && specks_.diameter == 0;
  PictureFormat format = inked_format(planes, inks_);
  format.size = {kept_.columns.size(), kept_.rows.size()};
  PlaneSink* first = nullptr;
  if (is_inked_by_stages) {
    RowSink& next = format.inking ? printed : sink;
    format = format.coded(next.wanted_coding(format.size));
    first = &plan.make<RowWriter>(next, format, kept_.columns.begin);
  } else {
    RowSink* rows = &plan.make<TrimmingSink>(printed, kept_);
    // Knocking out would leave slivers finer than --min-mark.
    if (inks_.underbase) rows = &plan.make<UnderbaseSink>(*rows, choke_, specks_.diameter == 0);
    first = &plan.make<Inker>(*rows, planes, inks_);
    if (specks_.diameter > 0) first = &plan.make<Despeckler>(*first, planes, specks_);
  }
  Pipeline& pipeline = pipeline_.get(format.coding, [&] {
    Graph graph = graph_;
    if (is_inked_by_stages)
      graph.end_otherwise([&](const std::vector<BytePlane>& drawn) {
        output_rows(graph, inked(graph, drawn, row_inking(planes, inks_)), format,
                    {kept_.columns.begin, kept_.rows.begin});
      });
    return std::make_unique<Pipeline>(std::move(graph));
  });
  plan.hold((tones != nullptr ? tones->footprint() : 0) + first->footprint());
  plan.add({effort,
            [&pipeline, &plan](Band band) { return pipeline.bytes_at(band, plan.context()); },
            [=, &pipeline](const Context& context) {
              // A later frame must find the planes as the last one left them.
              if (program == 0) pipeline.prepare(context, 0);
              return pipeline.start(tones, *first, context, program, frame);
            }});
  plan.then_finish(sink);
}

}  // namespace morphogen::inline finish
