#include "models/brush/brush_painter.h"

#include <map>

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

/// A still's marks, placed as they are needed for one block of rows after another.
class StillMarks {
 public:
  StillMarks(const Layers& layers, Scene& scene, const MarkPlacer& placer, bool wraps)
      : layers_(layers), scene_(scene), placer_(placer), wraps_(wraps) {}

  /// From the bottom up, those that may touch these rows of pixels.
  std::vector<const Mark*> near(Range rows) {
    std::map<Key, std::vector<Mark>> kept;
    // In a picture that wraps, marks also come from its other end.
    for (int copy = wraps_ ? -1 : 0; copy <= (wraps_ ? 1 : 0); ++copy)
      place(rows.shifted(copy * layers_.size.height), kept);
    placed_ = std::move(kept);
    std::vector<const Mark*> marks;
    for (const auto& [key, row] : placed_) {
      for (const Mark& mark : row) marks.push_back(&mark);
    }
    std::ranges::stable_sort(marks, {}, &Mark::order);
    return marks;
  }

 private:
  using Key = std::pair<int, int>;  ///< A layer, and a row of its lattice.

  void place(Range rows, std::map<Key, std::vector<Mark>>& kept) {
    std::vector<Key> missing;
    const int beyond = wraps_ ? 0 : Layers::kBeyond;
    for (int layer = 0; layer < layers_.count; ++layer) {
      const int count = layers_.lattice(layer).height;
      const auto row_at = [&](double y) {
        return static_cast<int>(std::floor(y * count / layers_.size.height));
      };
      const double reach = layers_.reach(layer);
      for (int row = std::max(row_at(rows.begin - reach), -beyond);
           row <= std::min(row_at(rows.end + reach), count + beyond - 1); ++row) {
        if (kept.contains({layer, row})) continue;
        auto known = placed_.extract({layer, row});
        kept[{layer, row}] = known ? std::move(known.mapped()) : std::vector<Mark>();
        if (!known) missing.emplace_back(layer, row);
      }
    }
    if (!missing.empty()) scene_.load(rows);
    parallel_ranges({0, static_cast<int>(missing.size())}, 1, [&](Range part) {
      for (int i = part.begin; i < part.end; ++i) {
        placer_.place_row(missing[i].first, missing[i].second, 0, kept.at(missing[i]));
        kept.at(missing[i]).shrink_to_fit();
      }
    });
  }

  const Layers& layers_;
  Scene& scene_;
  const MarkPlacer& placer_;
  bool wraps_;
  std::map<Key, std::vector<Mark>> placed_;
};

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
  const Colour paper = options.paper;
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

std::vector<const Mark*> BrushPainter::marks_of_frame(const MarkPlacer& placer,
                                                      const PaintOptions& options,
                                                      const RenderTask& task) {
  const auto afresh = [&] {
    return std::make_unique<MovingMarks>(layers_, scene_, placer, options.wrap);
  };
  const MovingMarks::Frame frame{task.place, static_cast<float>(ignored_change(task)),
                                 has_moving_field(options)};
  const auto [step, steps] = task.handover;
  if (task.continuity != Continuity::carried) {
    shown_.reset();
    next_.reset();
    shown_ = afresh();
  } else {
    if (next_ && step <= 1) shown_ = std::move(next_);
    shown_->carry_on(placer, frame);
    if (step == 1) next_ = afresh();
    if (step > 1) next_->carry_on(placer, frame);
  }
  changing_over_.clear();
  if (next_) {
    // Each mark takes a few frames to come or go, at a time of its own. None goes before most of
    // those that take its place have come.
    constexpr float kChangeover = 0.15F;
    constexpr float kHeadStart = 0.1F;
    const float time = static_cast<float>(step) / static_cast<float>(steps);
    for (const MovingMarks* marks : {shown_.get(), next_.get()}) {
      const auto first = std::ssize(changing_over_);
      for (Mark mark : marks->marks()) {
        const bool is_new = marks == next_.get();
        const float start =
            (is_new ? 0 : kHeadStart) + mark.chance(5) * (1 - kHeadStart - kChangeover);
        const float changed =
            step == steps ? 1 : std::clamp((time - start) / kChangeover, 0.0F, 1.0F);
        mark.opacity *= is_new ? changed : 1 - changed;
        if (mark.opacity > 0) changing_over_.push_back(mark);
      }
      std::ranges::inplace_merge(changing_over_, changing_over_.begin() + first, {}, &Mark::order);
    }
  }
  std::vector<const Mark*> marks;
  for (const Mark& mark : next_ ? changing_over_ : shown_->marks()) marks.push_back(&mark);
  return marks;
}

void BrushPainter::paint(RowSource& source, RowSink& sink, const PaintOptions& options,
                         const RenderTask& task, const Context& context) {
  OpaqueSource opaque(source, options.paper);
  const PictureFormat& format = opaque.format();
  RgbWriter writer(sink, layout_, options.depth, drawn_.columns);

  const Spill spill = context.spill(kMostSourceBytes);
  const int rows = tile_rows_at_once() << tile_shift_;
  // Beside each mark, its entries in the rows of tiles.
  const int64_t for_marks =
      (int64_t{sizeof(Mark)} + 64) * layers_.most_marks(rows) * (options.wrap ? 2 : 1);
  const int64_t held =
      opaque.footprint() + writer.footprint() + scene_.footprint(rows) +
      drift_.footprint(options, context) +
      (moves_ ? 2 * MovingMarks::footprint(layers_, scene_) : for_marks) +
      (needs_source(options)
           ? ScratchSource::footprint(format, spill) +
                 ScratchRows::footprint(format.size, 3 * format.depth / 8) +
                 int64_t{30} * (thread_count() + 2) * (layout_.size.width + layout_.size.height)
           : 0);
  Pipeline& analysis = scene_.pipeline();
  // A later frame must find the planes as the last one left them.
  const bool follows = task.continuity == Continuity::carried;
  if (!follows) {
    require_memory(context, resting_memory(context) + held + analysis.least_bytes(context) +
                                drawing_.least_bytes(context));
    drawing_.release();
    analysis.prepare(context, held + drawing_.least_bytes(context));
    drawing_.prepare(context, held + analysis.bytes());
  }

  std::optional<ScratchSource> copy;
  std::optional<ScratchRows> copied_rows;
  std::optional<RowResampler> backdrop;
  if (needs_source(options)) {
    copy_to_scratch(opaque, copy.emplace(format, spill).image());
    const auto [across, down] = fit_axes(layout_, format.size, layout_.size);
    backdrop.emplace(copied_rows.emplace(copy->image()), format.depth,
                     across.part(drawn_.columns.clipped(layout_.size.width), 0), down);
  }
  constexpr double kAnalysingShare = 0.1;
  scene_.analyse(copy ? static_cast<RowSource&>(*copy) : opaque, follows,
                 context.part(0, kAnalysingShare));
  const auto is_surveyed = [](const std::optional<Field>& field) { return field && field->source; };
  // The drift must not remember anything from before a lead-in.
  if (!follows || task.handover.step == 1 || has_moving_field(options) ||
      is_surveyed(options.mutation) || is_surveyed(options.speed))
    drift_.grow(options, scene_, context);
  const MarkPlacer placer(options, layers_, scene_, drift_);
  StillMarks still(layers_, scene_, placer, options.wrap);
  TileRows tiles(*this, placer,
                 {.wraps = options.wrap,
                  .noise = moves_ ? static_cast<float>(ignored_change(task)) : -1,
                  .starts_afresh = !follows || task.handover.step == 1,
                  .source = backdrop ? &*backdrop : nullptr,
                  .marks = [&](Range pixels) {
                    if (options.hides_all_marks()) return std::vector<const Mark*>();
                    return moves_ ? marks_of_frame(placer, options, task) : still.near(pixels);
                  }});
  drawing_.run(&tiles, writer, context.part(kAnalysingShare, 1));
  writer.finish();
}

}  // namespace morphogen::inline models
