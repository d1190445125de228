#include "models/brush/brush_painter.h"

#include "chains/chains.h"
#include "core/threads.h"
#include "image/alpha/opaque_source.h"
#include "image/rgb_writer.h"
#include "image/scratch/scratch_rows.h"
#include "models/brush/canvas.h"
#include "models/growth/lighting.h"
#include "pipeline/budget.h"

namespace morphogen::inline models {
namespace {

using stage::MarkTile;

/// The scene is analysed with this many cells in the finest stroke that covers the canvas.
constexpr double kSceneCellsInStroke = 20;
/// A larger copy of the source goes to a scratch file.
constexpr int64_t kMostSourceBytes = int64_t{32} << 20;

Scene::Plan scene_plan(const PaintOptions& options, const Layers& layers, Range rows, bool moves) {
  // A start's own colour is compared with the picture's, wherever it lies.
  const bool needs_all = moves || options.wrap || !options.start.empty();
  return {.cell = std::max(layers.unit, layers.finest / kSceneCellsInStroke),
          .stroke = std::sqrt(layers.finest * layers.broadest),
          .reach = 2 * layers.reach(0),
          .angle = options.angle,
          .guide = options.guide,
          .moves = moves,
          .rows = needs_all ? Range{0, layers.size.height}
                            : rows.grown(2 << MarkTiles::shift_for(layers))};
}

Range tiles_for(Range pixels, int shift) {
  return {pixels.begin >> shift, ((pixels.end - 1) >> shift) + 1};
}

Rect drawn_for(const Rect& region, int shift) {
  const Range tiles = tiles_for(region.columns.grown(1), shift);
  return {{tiles.begin * (1 << shift), tiles.end * (1 << shift)}, region.rows.grown(1)};
}

bool needs_source(const PaintOptions& options) {
  return options.shows_source() || options.mixes_source();
}

bool has_moving_field(const PaintOptions& options) {
  const auto moves = [](const std::optional<Field>& field) { return field && field->moves(); };
  return moves(options.scale) || moves(options.mask) || moves(options.angle) ||
         moves(options.variety) || moves(options.hue_variety) || moves(options.mix) ||
         moves(options.impasto) || moves(options.mutation) || moves(options.speed);
}

}  // namespace

/// Gives the drawing its rows of tiles.
class BrushPainter::TileRows final : public PlaneSource {
 public:
  struct Plan {
    bool wraps = false;
    float noise =
        -1;  ///< The ground ignores a change up to this; if it is negative, it is not kept.
    bool starts_afresh = true;
    const RowResampler* source = nullptr;
    /// The marks near some rows of pixels.
    std::function<std::vector<const Mark*>(Range)> marks;
  };

  TileRows(BrushPainter& painter, const MarkPlacer& placer, Plan plan)
      : painter_(painter),
        placer_(placer),
        plan_(std::move(plan)),
        tiles_(painter.layers_, plan_.wraps, painter.tile_shift_, painter.tiles_.columns) {}

  void read(std::span<const Plane> planes, Range rows) override {
    const int first = painter_.tiles_.rows.begin;
    for (Range ready{rows.begin, rows.begin}; ready.end < rows.end; ready.begin = ready.end) {
      if (first + ready.begin >= tiles_.rows().end || tiles_.rows().empty())
        load(first + ready.begin);
      ready.end = std::min(rows.end, tiles_.rows().end - first);
      parallel_ranges(ready, 1, [&](Range part) {
        for (int row = part.begin; row < part.end; ++row) {
          auto* tiles = reinterpret_cast<MarkTile*>(planes[0].row(row));
          tiles_.fill(first + row, tiles);
          fill_ground(first + row, tiles);
          if (plan_.source != nullptr) fill_source(first + row, planes[1].as<uint16_t>().row(row));
        }
      });
    }
  }

 private:
  using Corner = std::array<int16_t, 4>;

  void load(int first) {
    const int side = 1 << painter_.tile_shift_;
    const Range rows{first,
                     std::min(first + painter_.tile_rows_at_once(), painter_.tiles_.rows.end)};
    const Range pixels{rows.begin * side, rows.end * side};
    tiles_.take(plan_.marks(pixels), rows);
    painter_.scene_.load(pixels);
    const int across = painter_.tiles_.columns.size() + 1;
    corners_.resize(size_t{1} * across * (rows.size() + 1));
    if (plan_.noise >= 0) painter_.ground_.resize(corners_.size());
    for (int i = 0; i < std::ssize(corners_); ++i) {
      const Cell corner{painter_.tiles_.columns.begin + i % across, rows.begin + i / across};
      const Vector2 at{static_cast<float>(corner.x * side), static_cast<float>(corner.y * side)};
      Tint colour = painter_.scene_.smooth_colour(at);
      if (plan_.noise >= 0 && !plan_.starts_afresh) {
        for (int c = 0; c < 3; ++c)
          colour[c] =
              std::clamp(painter_.ground_[i][c], colour[c] - plan_.noise, colour[c] + plan_.noise);
      }
      if (plan_.noise >= 0) painter_.ground_[i] = colour;
      colour = placer_.in_palette(colour);
      const auto level = [&](int c) { return static_cast<int16_t>((kQ14 - 1) * colour[c]); };
      // It is only under marks that are dense enough to hide its edge.
      const float opacity = std::clamp(10 * placer_.presence(at) - 9, 0.0F, 1.0F);
      corners_[i] = {level(0), level(1), level(2),
                     static_cast<int16_t>(stage::kBrushOne * opacity)};
    }
  }

  void fill_ground(int row, MarkTile* tiles) const {
    const int count = painter_.tiles_.columns.size();
    for (int i = 0; i < count; ++i) {
      for (int corner = 0; corner < 4; ++corner)
        std::ranges::copy(
            corners_[size_t{1} * (row - tiles_.rows().begin + corner / 2) * (count + 1) + i +
                     corner % 2],
            tiles[i].ground[corner]);
    }
  }

  void fill_source(int row, uint16_t* out) const {
    const Size size = painter_.layout_.size;
    const Range columns = painter_.drawn_.columns;
    const Range inside = columns.clipped(size.width);
    const int side = 1 << painter_.tile_shift_;
    std::fill_n(out, size_t{3} * side * columns.size(), 0);
    for (int y = row * side; y < (row + 1) * side; ++y, out += ptrdiff_t{3} * columns.size()) {
      if (y >= 0 && y < size.height)
        plan_.source->row(y, out + ptrdiff_t{3} * (inside.begin - columns.begin));
    }
  }

  BrushPainter& painter_;
  const MarkPlacer& placer_;
  Plan plan_;
  MarkTiles tiles_;
  std::vector<Corner> corners_;
};

BrushPainter::BrushPainter(const PaintOptions& options, const PictureFormat& source, bool moves)
    : layout_(fit_layout(options.layout, &source)),
      moves_(moves),
      layers_(options, layout_),
      scene_(layout_, source.size, scene_plan(options, layers_, layout_.region.rows, moves)),
      drift_(layout_, layers_.stroke),
      tile_shift_(MarkTiles::shift_for(layers_)),
      drawn_(drawn_for(layout_.region, tile_shift_)),
      tiles_{tiles_for(drawn_.columns, tile_shift_), tiles_for(drawn_.rows, tile_shift_)},
      drawing_(drawing(options)) {}

Graph BrushPainter::drawing(const PaintOptions& options) const {
  const Size size{drawn_.columns.size(), drawn_.rows.size()};
  Graph graph(size, Edge::mirror);
  std::vector<Plane> inputs{
      graph.off_grid({static_cast<int>(sizeof(MarkTile) / sizeof(int16_t)) * tiles_.columns.size(),
                      tiles_.rows.size()})};
  if (needs_source(options))
    inputs.push_back(graph.off_grid({3 * size.width << tile_shift_, tiles_.rows.size()}));
  graph.input(inputs);

  const double cell = layers_.stroke / kCellsInStroke;
  Axis rows{{}, std::vector<int16_t>(size.height), 1};
  for (int y = drawn_.rows.begin; y < drawn_.rows.end; ++y)
    rows.first.push_back((y >> tile_shift_) - tiles_.rows.begin);
  Geometry geometry;
  geometry.stretch = Stretch::over(layout_.size);
  geometry.placement.origin = {drawn_.columns.begin, drawn_.rows.begin};
  const Plane mask = options.mask ? sampled_mask(graph, geometry, *options.mask) : Plane();
  const Plane colours = graph.interleaved(3);
  const Plane heights = graph.cells();
  const Colour paper = options.paper();
  const stage::PaintMarks marks{.tiles = inputs[0],
                                .rows = graph.keep(std::move(rows)).view(),
                                .tile_shift = tile_shift_,
                                .first_row = modulo(drawn_.rows.begin, 1 << tile_shift_),
                                .source = options.shows_source() ? inputs[1] : Plane(),
                                .mask = mask,
                                .bristles = graph.keep(bristles_of(layers_.tool)).data(),
                                .threads = graph.keep(canvas_threads(layout_, drawn_, cell)).data(),
                                .brush = layers_.tool.shape,
                                .canvas = static_cast<int>(stage::kBrushOne * options.canvas),
                                .paper = {257 * paper.red, 257 * paper.green, 257 * paper.blue},
                                .heights = heights,
                                .colours = colours.as<uint16_t>()};
  graph.add(marks);
  if (options.mixes_source()) {
    graph.add(
        stage::MixInSource{.tiles = marks.tiles,
                           .rows = marks.rows,
                           .tile_shift = marks.tile_shift,
                           .first_row = marks.first_row,
                           .source = inputs[1],
                           .mixes = sampled(graph, geometry, options.mix->scaled(stage::kBrushOne)),
                           .colours = marks.colours});
  }
  if (const double impasto = options.relief().greatest(); impasto > 0)
    add_raking_light(graph, heights, colours, impasto * cell, options.light, mask);
  output_colours(graph, colours);
  return graph;
}

int BrushPainter::tile_rows_at_once() const {
  return moves_ ? tiles_.rows.size()
                : std::max(static_cast<int>(2 * layers_.finest) >> tile_shift_, 4);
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
  auto& writer = plan.make<RgbWriter>(sink, layout_, options.depth, drawn_.columns);
  const int rows = tile_rows_at_once() << tile_shift_;
  // Beside each mark, its entries in the rows of tiles.
  const int64_t for_marks =
      (int64_t{sizeof(Mark)} + 64) * layers_.most_marks(rows) * (options.wrap ? 2 : 1);
  plan.hold(opaque->footprint() + writer.footprint() + scene_.footprint(rows) +
            drift_.footprint(options, plan.context()) +
            (moves_ ? 2 * MovingMarks::footprint(layers_, scene_) : for_marks));

  const RowResampler* backdrop = nullptr;
  if (needs_source(options)) {
    const Spill spill = plan.context().spill(kMostSourceBytes);
    auto& copy = plan.make<ScratchSource>(format, spill);
    const auto [across, down] = fit_axes(layout_, format.size, layout_.size);
    backdrop =
        &plan.make<RowResampler>(plan.make<ScratchRows>(copy.image()), format.depth,
                                 across.part(drawn_.columns.clipped(layout_.size.width), 0), down);
    plan.hold(ScratchSource::footprint(format, spill) +
              ScratchRows::footprint(format.size, 3 * format.depth / 8) +
              int64_t{30} * (thread_count() + 2) * (layout_.size.width + layout_.size.height));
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
