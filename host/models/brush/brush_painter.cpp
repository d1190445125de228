#include "models/brush/brush_painter.h"

#include "chains/chains.h"
#include "chains/samples.h"
#include "core/threads.h"
#include "image/alpha/opaque_source.h"
#include "image/row_writer.h"
#include "image/scratch/scratch_rows.h"
#include "models/brush/canvas.h"
#include "models/growth/growing.h"
#include "pipeline/budget.h"

namespace morphogen::inline models {
namespace {

using stage::MarkTile;

/// The scene is analysed with this many cells in a stroke, where --scale is least.
constexpr double kSceneCellsInStroke = 20;
/// The number of the drawing's first plane.
constexpr int kBlocksPlane = 0;
/// A larger copy of the source goes to a scratch file.
constexpr int64_t kMostSourceBytes = int64_t{32} << 20;

Scene::Plan scene_plan(const PaintOptions& options, const Layers& layers, const TileLayout& tiles,
                       bool moves) {
  // A start's own colour is compared with the picture's, wherever it lies.
  const bool needs_all = moves || options.wrap || !options.start.empty();
  return {
      .cell = std::max(layers.unit, layers.stroke * options.scale.least() / kSceneCellsInStroke),
      .stroke = layers.stroke * std::sqrt(options.scale.least() * options.scale.greatest()),
      .reach = 2 * layers.reach(0),
      .boldness = options.boldness,
      .key = growth_key(options.seed),
      .care = *options.care,
      .nearness = options.nearness,
      .angle = options.angle,
      .guide = options.guide,
      .moves = moves,
      .rows = needs_all ? Range{0, layers.size.height}
                        : tiles.pixels_of({0, tiles.blocks()}).grown(1 << tiles.shift)};
}

/// These outputs of an axis, whose first and last go on beyond it.
Axis extended(const Axis& axis, Range outputs) {
  Axis longer{{}, {}, axis.taps};
  for (int i = outputs.begin; i < outputs.end; ++i) {
    const int own = std::clamp(i, 0, axis.size() - 1);
    longer.first.push_back(axis.first[own]);
    std::copy_n(axis.view().weights_of(own), axis.taps, std::back_inserter(longer.weights));
  }
  return longer;
}

bool needs_source(const PaintOptions& options) {
  return options.shows_source() || options.mixes_source();
}

bool has_moving_field(const PaintOptions& options) {
  const auto moves = [](const std::optional<Field>& field) { return field && field->moves(); };
  return moves(options.scale) || moves(options.care) || moves(options.mask) ||
         moves(options.angle) || moves(options.variety) || moves(options.hue_variety) ||
         moves(options.mix) || moves(options.impasto) || moves(options.mutation) ||
         moves(options.speed);
}

}  // namespace

/// Gives the drawing its blocks of tiles, and the source if it needs that.
class BrushPainter::TileRows final : public PlaneSource {
 public:
  struct Plan {
    bool wraps = false;
    float noise =
        -1;  ///< The ground ignores a change up to this; if it is negative, it is not kept.
    bool starts_afresh = true;
    const ScratchImage* source = nullptr;
    /// The marks near some rows of pixels.
    std::function<std::vector<const Mark*>(Range)> marks;
  };

  TileRows(BrushPainter& painter, const MarkPlacer& placer, Plan plan)
      : painter_(painter),
        placer_(placer),
        plan_(std::move(plan)),
        layout_(painter.tiles_),
        tiles_(painter.layers_, layout_, plan_.wraps) {}

  void read(std::span<const Plane> planes, Range rows) override {
    if (planes[0].id != kBlocksPlane) {
      for (int y = rows.begin; y < rows.end; ++y)
        plan_.source->read({{0, plan_.source->size().width}, {y, y + 1}}, planes[0].row(y), 0);
      return;
    }
    for (Range ready{rows.begin, rows.begin}; ready.end < rows.end; ready.begin = ready.end) {
      if (ready.begin >= tiles_.blocks().end) load(ready.begin);
      ready.end = std::min(rows.end, tiles_.blocks().end);
      parallel_ranges(ready, 1, [&](Range part) {
        for (int block = part.begin; block < part.end; ++block)
          fill_ground(block, tiles_.fill(block, planes[0].as<uint8_t>().row(block)));
      });
    }
  }

 private:
  using Corner = std::array<int16_t, 4>;

  void load(int first) {
    const int side = 1 << layout_.shift;
    const Range blocks{first, first + painter_.blocks_at_once()};
    const Range rows = layout_.rows_of(blocks);
    tiles_.take(plan_.marks(layout_.pixels_of(blocks)), blocks);
    painter_.scene_.load(layout_.pixels_of(blocks));

    const int across = layout_.tiles.columns.size() + 1;
    corners_.resize(size_t{1} * across * (rows.size() + 1));
    if (plan_.noise >= 0) painter_.ground_.resize(corners_.size());
    for (int i = 0; i < std::ssize(corners_); ++i) {
      const Cell corner{layout_.tiles.columns.begin + i % across, rows.begin + i / across};
      const Vector2 at{static_cast<float>(corner.x * side), static_cast<float>(corner.y * side)};
      Tint colour = painter_.scene_.smooth_colour(at);
      if (plan_.noise >= 0 && !plan_.starts_afresh) {
        for (int c = 0; c < 3; ++c)
          colour[c] =
              std::clamp(painter_.ground_[i][c], colour[c] - plan_.noise, colour[c] + plan_.noise);
      }
      if (plan_.noise >= 0) painter_.ground_[i] = colour;
      colour = placer_.loader().as_paint(colour);
      const auto level = [&](int c) { return static_cast<int16_t>((kQ14 - 1) * colour[c]); };
      corners_[i] = {level(0), level(1), level(2),
                     static_cast<int16_t>(stage::kBrushOne * placer_.ground_opacity(at))};
    }
  }

  void fill_ground(int block, MarkTile* tile) const {
    const int across = layout_.tiles.columns.size();
    const Range rows =
        layout_.rows_of({block, block + 1}).shifted(-layout_.rows_of(tiles_.blocks()).begin);
    for (int row = rows.begin; row < rows.end; ++row) {
      for (int i = 0; i < across; ++i, ++tile) {
        for (int corner = 0; corner < 4; ++corner)
          std::ranges::copy(
              corners_[size_t{1} * (row + corner / 2) * (across + 1) + i + corner % 2],
              tile->ground[corner]);
      }
    }
  }

  BrushPainter& painter_;
  const MarkPlacer& placer_;
  Plan plan_;
  const TileLayout& layout_;
  MarkTiles tiles_;
  std::vector<Corner> corners_;
};

BrushPainter::BrushPainter(const PaintOptions& options, const PictureFormat& source,
                           PictureFormat output, bool moves)
    : layout_(fit_layout(options.layout, &source)),
      output_(std::move(output)),
      moves_(moves),
      layers_(options, layout_),
      tiles_(layers_, layout_.region, moves, options.wrap),
      scene_(layout_, source, scene_plan(options, layers_, tiles_, moves)),
      drift_(layout_, layers_.stroke),
      drawing_(drawing(options, source)) {}

std::array<Plane, 3> BrushPainter::enlarged_source(Graph& graph,
                                                   const PictureFormat& source) const {
  const auto [across, down] = fit_axes(layout_, source.size, layout_.size);
  const AxisView columns = graph.keep(extended(across, tiles_.drawn.columns)).view();
  const AxisView rows = graph.keep(extended(down, tiles_.drawn.rows)).view();
  std::array<Plane, 3> channels = input_samples(graph, source.size, source.depth, false);
  for (Plane& channel : channels) {
    const Plane wide = graph.off_grid({graph.grid().width, source.size.height});
    graph.add(stage::ResampleAcross{channel, wide, columns, INT16_MIN, INT16_MAX});
    channel = graph.cells();
    graph.add(stage::ResampleDown{wide, channel, rows, INT16_MIN, INT16_MAX});
  }
  return channels;
}

Graph BrushPainter::drawing(const PaintOptions& options, const PictureFormat& format) const {
  const Rect& drawn = tiles_.drawn;
  Graph graph({drawn.columns.size(), drawn.rows.size()}, Edge::mirror);
  const Plane blocks = graph.ragged(tiles_.blocks(), static_cast<int>(tiles_.most_block_bytes()));
  graph.input({&blocks, 1});
  const int first_row = modulo(drawn.rows.begin, 1 << tiles_.shift);
  Axis rows{{}, std::vector<int16_t>(drawn.rows.size()), 1};
  for (int y = 0; y < drawn.rows.size(); ++y)
    rows.first.push_back((first_row + y) >> tiles_.block_shift);
  const stage::TileBlocks tiles{blocks,       graph.keep(std::move(rows)).view(),
                                tiles_.shift, tiles_.block_shift,
                                first_row,    tiles_.tiles.columns.size()};
  const auto source =
      needs_source(options) ? enlarged_source(graph, format) : std::array<Plane, 3>();
  const auto bare = options.shows_source() ? source : std::array<Plane, 3>();

  const double cell = layers_.stroke / kCellsInStroke;
  Geometry geometry;
  geometry.stretch = Stretch::over(layout_.size);
  geometry.placement.origin = {drawn.columns.begin, drawn.rows.begin};
  const Plane mask = options.mask ? sampled_mask(graph, geometry, *options.mask) : Plane();
  const Plane colours = graph.interleaved(3);
  const Plane heights = graph.cells();
  const Colour paper = options.paper();
  const bool is_wash = layers_.tool.is_wash;
  const Paper sheet =
      is_wash ? paper_of(graph, layout_, drawn, layers_.stroke, options.canvas) : Paper();
  const stage::PaintMarks marks{
      .tiles = tiles,
      .source = {bare[0], bare[1], bare[2]},
      .mask = mask,
      .grain = sheet.grain,
      .bristles = graph.keep(bristles_of(layers_.tool)).data(),
      .threads = graph.keep(canvas_threads(layout_, drawn, cell)).data(),
      .brush = layers_.tool.shape,
      .canvas = is_wash ? 0 : static_cast<int>(stage::kBrushOne * options.canvas),
      .paper = {257 * paper.red, 257 * paper.green, 257 * paper.blue},
      .heights = heights,
      .colours = colours.as<uint16_t>()};
  graph.add(marks);
  if (is_wash) {
    graph.add(stage::SettlePigment{.heights = heights,
                                   .unevenness = sheet.unevenness,
                                   .paper = {marks.paper[0], marks.paper[1], marks.paper[2]},
                                   .colours = marks.colours,
                                   .mask = mask});
  }
  if (options.mixes_source()) {
    graph.add(
        stage::MixInSource{.tiles = tiles,
                           .source = {source[0], source[1], source[2]},
                           .mixes = sampled(graph, geometry, options.mix->scaled(stage::kBrushOne)),
                           .colours = marks.colours});
  }
  if (const double impasto = options.relief().greatest(); impasto > 0)
    add_raking_light(graph, heights, colours, impasto * cell, options.light, mask);
  output_colours(graph, colours, output_, {layout_.region.columns.begin - drawn.columns.begin, 1});
  return graph;
}

void BrushPainter::study(RowSource& source, const PaintOptions& options, const RenderTask& task,
                         const Context& context) {
  // A later frame must find the planes as the last one left them.
  const bool follows = task.continuity == Continuity::carried;
  if (!follows) {
    drawing_.release();
    scene_.pipeline().prepare(context, drawing_.least_bytes(context));
    drawing_.prepare(context, scene_.pipeline().bytes());
  }
  scene_.analyse(source, follows, context);
  const auto is_surveyed = [](const std::optional<Field>& field) { return field && field->source; };
  // The drift must not remember anything from before a lead-in.
  if (!follows || task.handover.step == 1 || has_moving_field(options) ||
      is_surveyed(options.mutation) || is_surveyed(options.speed))
    drift_.grow(options, scene_, context);
}

void BrushPainter::plan(RenderPlan& plan, RowSource& source, RowSink& sink,
                        const PaintOptions& options, const RenderTask& task) {
  RowSource* opaque = &plan.make<OpaqueSource>(source, options.paper());
  const PictureFormat& format = opaque->format();
  auto& writer = plan.make<RowWriter>(sink, output_,
                                      layout_.region.columns.begin - tiles_.drawn.columns.begin);
  const int rows = tiles_.pixels_of({0, blocks_at_once()}).size();
  // Beside each mark, its entries in the blocks.
  const int64_t for_marks =
      (int64_t{sizeof(Mark)} + 64) * layers_.most_marks(rows) * (options.wrap ? 2 : 1);
  plan.hold(opaque->footprint() + writer.footprint() + scene_.footprint(rows) +
            drift_.footprint(options, plan.context()) +
            (moves_ ? 2 * MovingMarks::footprint(layers_, scene_) : for_marks));

  const ScratchImage* backdrop = nullptr;
  if (needs_source(options)) {
    const Spill spill = plan.context().spill(kMostSourceBytes);
    auto& copy = plan.make<ScratchSource>(format, spill);
    backdrop = &copy.image();
    plan.hold(ScratchSource::footprint(format, spill));
    plan.then(
        [opaque, &copy](const Context& /*context*/) { copy_to_scratch(*opaque, copy.image()); });
    opaque = &copy;
  }
  plan.then([=, this, &options](const Context& context) { study(*opaque, options, task, context); },
            0.1);

  const auto bytes = [this, &plan](Band band) {
    return scene_.pipeline().bytes_at(band, plan.context()) +
           drawing_.bytes_at(band, plan.context());
  };
  plan.add({0.9, bytes, [=, this, &plan, &options, &writer](const Context& context) {
              const auto& placer = plan.make<MarkPlacer>(options, layers_, scene_, drift_);
              auto& still = plan.make<StillMarks>(layers_, scene_, placer, options.wrap);
              const auto noise = static_cast<float>(ignored_change(task));
              const auto marks = [=, this, &options, &placer, &still](Range pixels) {
                if (options.hides_all_marks()) return std::vector<const Mark*>();
                if (!moves_) return still.near(pixels);
                return sequence_.next(
                    task, placer, {task.place, noise, has_moving_field(options)}, [&] {
                      return std::make_unique<MovingMarks>(layers_, scene_, placer, options.wrap);
                    });
              };
              const bool afresh = task.continuity != Continuity::carried || task.handover.step == 1;
              return drawing_.start(
                  &plan.make<TileRows>(
                      *this, placer,
                      TileRows::Plan{options.wrap, moves_ ? noise : -1, afresh, backdrop, marks}),
                  writer, context);
            }});
  plan.then_finish(sink);
}

}  // namespace morphogen::inline models
