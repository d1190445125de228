// The strokes grow on a grid of cells, whose size follows the stroke's, so that a print looks like
// its proof. Where a cell is several pixels wide, they are then drawn as brush marks.

#include "effects/paint/painter.h"

#include <cmath>

#include "core/text.h"
#include "core/threads.h"

#include "effects/grow/lighting.h"

#include "effects/paint/brushwork.h"
#include "effects/paint/steering.h"
#include "growth/birth.h"

#include "growth/growth.h"
#include "image/alpha/opaque_source.h"
#include "pipeline/budget.h"

namespace morphogen::inline effects {
namespace {

/// At each birth the relief wanders a little, and moves this far towards its bristles and lanes.
constexpr int kReliefMutation = kFullPigment / 50;
constexpr int kReliefMix = kFullMix / 5;
/// At an impasto of 1, the lighting's steepness is a cell's width in pixels over this.
constexpr double kCellsOfRelief = 6;

double checked_stroke(const PaintOptions& options, const Layout& layout) {
  const double stroke = stroke_of(options, layout);
  require_range("--stroke (in pixels)", stroke, layout.least(2), kGreatestLength);
  return stroke;
}

/// Gives the picture's colour to the starts that asked for none, and mixes it into the others as
/// into any other cell.
void colour_starts(GrowthPlan& plan, const PaintOptions& options, const ScratchImage& guides) {
  std::array<Guide, kGrowthTile> strip;
  for (size_t i = 0; i < plan.starts.size(); ++i) {
    Start& start = plan.starts[i];
    const int left = start.x - start.x % kGrowthTile;
    guides.read({{left, left + 1}, {start.y, start.y + 1}}, strip.data(), 0);
    const Guide& guide = strip[start.x - left];
    mix_into(start, guide,
             i < options.start.size() && options.start[i].colour ? guide.mix : kFullMix);
  }
}

/// The cells that decide the region's pixels.
Rect cells_behind(const Layout& layout, Size grid, bool has_marks) {
  // For the spline that enlarges them, and the relief's slope.
  constexpr int kAround = 4;
  const auto cells = [&](Range pixels, int64_t all_pixels, int all_cells) {
    return Range{static_cast<int>(int64_t{pixels.begin} * all_cells / all_pixels),
                 static_cast<int>(int64_t{pixels.end} * all_cells / all_pixels)}
        .grown(kAround + (has_marks ? BrushMarks::kReach : 0))
        .clipped(all_cells);
  };
  return {cells(layout.region.columns, layout.size.width, grid.width),
          cells(layout.region.rows, layout.size.height, grid.height)};
}

/// How far the picture itself stays where it is mixed in fully. A mix that was asked for is always
/// given; edges stay only if the source has the pixels for them, and otherwise are painted.
double picture_kept(const PaintOptions& options, const Layout& layout) {
  const double source_in_pixel =
      (layout.across.source_end - layout.across.source_begin) / layout.across.exact;
  return options.mix ? 1 : std::clamp(2 * source_in_pixel - 1, 0.0, 1.0);
}

/// From cells to pixels. Under brush marks the spline is a smoother one, whose slope shows no grid.
std::array<Axis, 2> enlarging_axes(const PaintOptions& options, Size grid, Size size,
                                   double strength) {
  const auto axis = [&](int cells, int pixels) {
    if (options.finish == StrokeFinish::soft || cells >= pixels)
      return picture_axis(cells, 0, cells, pixels);
    return blended_axis(cells, pixels, strength, options.wrap ? Edge::wrap : Edge::mirror);
  };
  return {axis(grid.width, size.width), axis(grid.height, size.height)};
}

/// The region's, with one more on each side for the relief's slope; or nothing for all.
std::optional<Range> lit_columns(const Layout& layout, bool wraps) {
  const Range columns = layout.region.columns.grown(1).clipped(layout.size.width);
  return wraps || columns.size() == layout.size.width ? std::nullopt : std::optional(columns);
}

}  // namespace

struct Painter::Plan {
  Plan(const PaintOptions& options, const PictureFormat& source)
      : layout(fit_layout(options.layout, &source)),
        stroke(checked_stroke(options, layout)),
        cell(std::max(layout.unit(), stroke / kCellsInStroke)),
        grid(layout.grid(cell)),
        strength(options.finish == StrokeFinish::brush ? Brushwork::strength_at(cell) : 0),
        steering(grid, snapped(stroke / cell), growth_key(options.seed)),
        brushwork(strength > 0 ? std::make_unique<Brushwork>(layout, grid, options, strength)
                               : nullptr),
        finish{options.depth,    options.relief().greatest() * cell / kCellsOfRelief,
               options.light,    options.wrap,
               options.relief(), lit_columns(layout, options.wrap)},
        soft{.dabs = {grid.width,
                      for_lit_columns(enlarging_axes(options, grid, layout.size, strength))},
             .picture = {source.size.width,
                         for_lit_columns(fit_axes(layout, source.size, layout.size))}},
        lighting(layout, options.wrap,
                 brushwork ? brushwork->graph(finish, soft, picture_kept(options, layout))
                           : SoftPainting::graph(layout, finish, soft)) {}

  [[nodiscard]] std::array<Axis, 2> for_lit_columns(std::array<Axis, 2> axes) const {
    if (finish.columns) axes[0] = axes[0].part(*finish.columns, 0);
    return axes;
  }

  Layout layout;
  double stroke;  ///< In pixels, as is `cell`.
  double cell;
  Size grid;
  double strength;  ///< Of the brushwork.
  Steering steering;
  std::unique_ptr<Brushwork> brushwork;
  LightOptions finish;
  SoftPainting::Plan soft;
  Lighting lighting;
};

Painter::Painter(const PaintOptions& options, const PictureFormat& source)
    : plan_(std::make_unique<Plan>(options, source)) {}

Painter::~Painter() = default;

double stroke_of(const PaintOptions& options, const Layout& layout) {
  if (options.stroke) return options.stroke->pixels(layout.dpi);
  // About the same number of strokes on any picture.
  constexpr double kStrokesInSide = 34;
  return std::max(kShortestUsualStroke * layout.unit(),
                  std::sqrt(layout.across.exact * layout.down.exact) / kStrokesInSide);
}

void Painter::paint(RowSource& source, RowSink& sink, const PaintOptions& options,
                    const Context& context) {
  Plan& setup = *plan_;
  OpaqueSource opaque(source, options.paper);
  const PictureFormat& format = opaque.format();
  const Layout& layout = setup.layout;
  const Size grid = setup.grid;
  Steering& steering = setup.steering;
  Pipeline& lighting = setup.lighting.pipeline();

  GrowthPlan plan = plan_growth(options, layout, grid);
  plan.relief_mutation = kReliefMutation;
  plan.relief_mix = kReliefMix;
  // A region grows from what lies near it, and only those rows need be steered; unless the starts
  // are given, or the growth stops early, or the picture wraps.
  if (!options.wrap) plan.wanted = cells_behind(layout, grid, setup.brushwork != nullptr);
  const auto keep_within = [&](int cells) {
    const Range all{0, grid.height};
    const Range rows = plan.wanted && plan.starts.empty() && plan.most_births >= grid.area() &&
                               !context.backend->capabilities().is_plain
                           ? plan.wanted->rows.grown(cells).clipped(grid.height)
                           : all;
    plan.known_rows = rows != all ? std::optional(rows) : std::nullopt;
    steering.keep_to(rows);
  };
  int margin = growth_margin(grid, steering.fewest_starts());
  keep_within(margin);
  const Field mutation = options.mutation.value_or(Field::constant(kPaintDefaults.mutation));
  const FieldGuides fields(mutation, options.speed ? &*options.speed : nullptr,
                           options.mix ? &*options.mix : nullptr, grid);
  RgbWriter writer(sink, layout, options.depth, setup.finish.columns);

  ScratchSet images;
  const int source_bytes = 3 * format.depth / 8;
  auto& original = images.add(format.size, source_bytes, format.size.width);
  auto& guides = images.add(grid, sizeof(Guide), kGrowthTile);
  auto& starts = images.add(grid, sizeof(Pigment), kGrowthTile, plan.starts.empty());
  auto& dabs = images.add(grid, sizeof(Dab), kGrowthTile);
  auto& phases = images.add(grid, sizeof(Phase), grid.width, setup.brushwork != nullptr);
  auto& colours = images.add(grid, sizeof(Pigment), kGrowthTile, setup.brushwork != nullptr);
  // The last term is the resamplers' axes, and a row of dabs and of their sums for each thread.
  int64_t held =
      opaque.footprint() + writer.footprint() + ScratchRows::footprint(format.size, source_bytes) +
      ScratchRows::footprint(grid, sizeof(Dab)) + int64_t{sizeof(Start)} * std::ssize(plan.starts) +
      int64_t{30} * (thread_count() + 2) * (layout.size.width + layout.size.height);
  const int64_t for_marks = setup.brushwork ? BrushMarks::footprint(grid) : 0;
  const int64_t resting = resting_memory(context) + held;
  const int64_t needed =
      resting +
      std::max({steering.pipeline().least_bytes(context) + steering.footprint(),
                growth_bytes(grid,
                             plan.starts.empty() ? steering.most_starts() : std::ssize(plan.starts),
                             true, context, context.memory - resting),
                setup.lighting.least_bytes(context) + for_marks});
  require_memory(context, needed);
  // What is spare goes in equal shares to each image, and to the buffers that the pipelines may
  // keep for the next picture.
  const Spill spill = context.spill((context.memory - needed) / (images.count() + 1));
  const auto release_unless_spare = [&] {
    if (steering.pipeline().bytes() + lighting.bytes() <= spill.most_in_memory) return;
    steering.pipeline().release();
    lighting.release();
  };
  release_unless_spare();
  held += images.open(spill);

  copy_to_scratch(opaque, *original);
  const ScratchRows original_rows(*original);
  const std::array<Axis, 2> axes = fit_axes(layout, format.size, grid);

  // A cell takes about as long to analyse and grow as eight pixels take to finish.
  const double grown = 1 / (1 + setup.cell * setup.cell / 8);
  plan.guides = [&guides](Rect tile, Guide* to, int pitch) {
    guides->read(tile, to, sizeof(Guide) * pitch);
  };
  const auto steer_and_grow = [&](Range rows) {
    const auto placed = starts ? std::make_unique<PlacedStarts>(*starts, rows.begin) : nullptr;
    steering.pipeline().prepare(context, held + steering.footprint() + lighting.bytes());
    steering.lay_out(RowResampler(original_rows, format.depth, axes[0], axes[1]), fields,
                     Steering::variety_of(options, grid), context.part(0, grown / 2),
                     {*guides, placed.get(), phases ? &*phases : nullptr});
    release_unless_spare();
    if (placed && placed->count() > 0) {
      plan.tile_start_count = placed->count() * grid.height / rows.size();
      plan.tile_starts = [&](Rect tile) { return placed->in_tile(tile, *guides); };
    } else if (plan.known_rows) {
      throw TooLittleKnown();
    }
    if (plan.start_count() == 0) add_random_starts(plan, 1);
    colour_starts(plan, options, *guides);
    run_growth(
        plan,
        [&](Rect tile, const Pigment* pigments, const Guide* steered, int pitch) {
          store_dabs(*dabs, tile, pigments, steered, pitch, options.paper);
          if (colours) colours->write(tile, pigments, sizeof(Pigment) * pitch);
        },
        context.part(grown / 2, grown),
        resting_memory(context) + held + steering.pipeline().bytes() + lighting.bytes());
  };
  for (;;) {
    try {
      steer_and_grow(plan.known_rows.value_or(Range{0, grid.height}));
      break;
    } catch (const TooLittleKnown&) {
      keep_within(margin *= 2);
    }
  }

  SoftPainting soft(setup.soft, *dabs, original_rows, format.depth);
  const auto finish = [&](PaintRows& rows) {
    setup.lighting.write(rows, writer, context.part(grown, 1),
                         held + for_marks + steering.pipeline().bytes());
  };
  if (!setup.brushwork) return finish(soft);
  BrushMarks marks(*colours, *phases, options.wrap, splitmix64(plan.key), options.canvas);
  finish(*setup.brushwork->rows(soft, marks));
}

}  // namespace morphogen::inline effects
