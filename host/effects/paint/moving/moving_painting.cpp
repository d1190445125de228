#include "effects/paint/moving/moving_painting.h"

#include <algorithm>
#include <cmath>

#include "core/noise.h"
#include "core/threads.h"
#include "image/opaque_source.h"
#include "image/rgb_writer.h"
#include "pipeline/budget.h"

namespace morphogen::inline effects {
namespace {

/// Rows that are drawn together.
constexpr int kDrawnRows = 32;
/// The mismatch that a stroke bears at a coherence of 0, and how much more at 1.
constexpr double kLeastTolerance = 0.01;
constexpr double kMoreTolerance = 0.03;
/// In a handover, a stroke comes or goes in this share of the time. The old ones start to go when
/// the new ones have had this share.
constexpr double kChangeover = 0.25;
constexpr double kHeadStart = 0.25;
/// The height of the bare canvas, and the strength of a new stroke that waits for its turn.
constexpr float kBareHeight = 1e-5F;
constexpr double kFaintest = 0.02;

/// Strokes are lifted from the whole picture, in all its colours.
PaintOptions for_lifting(PaintOptions options) {
  options.layout.region.reset();
  if (options.depth == 1) options.depth = 16;
  return options;
}

template <class Sample>
MORPHOGEN_CLONED_FOR_AVX2 void store_canvas(const StrokeCanvas& canvas, Sample* __restrict out) {
  constexpr float kFull = (1 << (8 * sizeof(Sample))) - 1;
  const std::array colours{canvas.colours[0].data(), canvas.colours[1].data(),
                           canvas.colours[2].data()};
  for (size_t i = 0, count = canvas.heights.size(); i < count; ++i) {
    MORPHOGEN_UNROLLED
    for (size_t c = 0; c < 3; ++c)
      out[3 * i + c] = static_cast<Sample>(std::min(std::max(colours[c][i] + 0.5F, 0.0F), kFull));
  }
}

}  // namespace

MovingPainting::MovingPainting(const PaintOptions& options, const PictureFormat& source)
    : region_(fit_layout(options.layout, &source).region),
      depth_(options.depth),
      options_(for_lifting(options)),
      painter_(options_, source, true),
      scene_(painter_.layout(), source.size, painter_.grid(), painter_.stroke()),
      shown_(painter_.layout().size, options_.depth, painter_.stroke(), seed_key(options.seed)),
      next_(shown_) {}

void MovingPainting::render(RowSource& source, RowSink& sink, const RenderTask& task,
                            const Context& whole) {
  const Layout& layout = painter_.layout();
  const PictureFormat format{layout.size, 3, options_.depth, layout.dpi};
  OpaqueSource opaque(source, options_.paper);
  Layout written = layout;
  written.region = region_;
  RgbWriter writer(sink, written, depth_);
  Context context = whole;
  context.progress = {};
  context.reserved += opaque.footprint() + opaque.format().bytes() + writer.footprint() +
                      (task.handover.steps > 0 ? 2 : 1) * shown_.footprint() +
                      int64_t{5 * sizeof(float)} * kDrawnRows * layout.size.width * thread_count();
  // The scene's pipeline takes what it likes of the spare memory, so the painter's is set aside.
  Context scene_run = context;
  scene_run.reserved += painter_.least_bytes(opaque.format(), options_, context) + format.bytes();
  require_memory(whole, resting_memory(scene_run) + scene_.least_bytes(context));
  frame_.read_from(opaque);
  const bool carried = task.continuity == Continuity::carried;
  scene_.analyse(frame_, carried, scene_run);
  context.reserved += scene_.bytes();

  const auto [step, steps] = task.handover;
  if (!carried) {
    next_.clear();
    shown_.start(scene_, paint(context, nullptr));
  } else {
    if (step == 1) next_.start(scene_, paint(context, nullptr));
    if (step > 1) advance(next_, task, context);
    if (step > 0 && step == steps) {
      std::swap(shown_, next_);
      next_.clear();
    } else {
      advance(shown_, task, context);
    }
    // A run of one frame is its still.
    if (step != 1 || steps != 1) draw(step < steps ? 1.0 * step / steps : 0);
  }
  for (int y = region_.rows.begin; y < region_.rows.end; ++y)
    writer.write_row(painting_.row(y), options_.depth);
  writer.finish();
  whole.report(1);
}

const Raster& MovingPainting::paint(const Context& context, const Retouch* retouch) {
  RasterSource source(frame_);
  RasterSink sink(painting_);
  painter_.paint(source, sink, options_, context, retouch);
  return painting_;
}

void MovingPainting::advance(PaintLayer& coat, const RenderTask& task, const Context& context) {
  const int frame = task.frame_values().number;
  coat.advance(scene_, frame, kLeastTolerance + kMoreTolerance * task.coherence,
               [&](std::span<const Oval> ovals) -> const Raster& {
                 const Size grid = painter_.grid();
                 const Size size = painter_.layout().size;
                 // Paint grows into an oval from starts that lie around it.
                 const auto margin = static_cast<int>(painter_.stroke() / 4);
                 const auto cells = [&](Range pixels, int64_t count, int side) {
                   const Range near = pixels.grown(margin).clipped(side);
                   return Range{static_cast<int>(near.begin * count / side),
                                static_cast<int>(near.end * count / side) + 1};
                 };
                 Retouch retouch(grid, frame);
                 for (const Oval& oval : ovals) {
                   const Rect bounds = oval.bounds();
                   retouch.want({cells(bounds.columns, grid.width, size.width),
                                 cells(bounds.rows, grid.height, size.height)});
                 }
                 return paint(context, &retouch);
               });
}

void MovingPainting::draw(double handed_over) {
  const int height = painting_.format.size.height;
  std::vector<std::vector<std::pair<const Stroke*, double>>> bands(divide_up(height, kDrawnRows));
  const auto add = [&](const PaintLayer& coat, const auto& share) {
    for (const LivingStroke& one : coat.strokes()) {
      const double strength = one.strength * share(one.stroke.rank());
      const Range rows = one.stroke.oval().bounds().rows.grown(1).clipped(height);
      for (int band = rows.begin / kDrawnRows; strength > 0 && band * kDrawnRows < rows.end; ++band)
        bands[band].emplace_back(&one.stroke, strength);
    }
  };
  const auto changed = [&](double rank, double from) {
    return std::clamp((handed_over - from - rank * (1 - kHeadStart - kChangeover)) / kChangeover,
                      0.0, 1.0);
  };
  add(shown_, [&](double rank) { return 1 - changed(rank, kHeadStart); });
  add(next_, [&](double rank) { return std::max(changed(rank, 0), kFaintest); });
  parallel_ranges({0, static_cast<int>(bands.size())}, 1, [&](Range part) {
    for (int band = part.begin; band < part.end; ++band)
      draw_rows(Range{band * kDrawnRows, (band + 1) * kDrawnRows}.clipped(height), bands[band]);
  });
}

void MovingPainting::draw_rows(Range rows,
                               std::span<const std::pair<const Stroke*, double>> strokes) {
  const int width = painting_.format.size.width;
  const size_t count = size_t{1} * width * rows.size();
  thread_local StrokeCanvas canvas;
  canvas.rows = rows;
  canvas.width = width;
  for (std::vector<float>& colour : canvas.colours) colour.assign(count, 0);
  canvas.heights.assign(count, kBareHeight);
  for (const auto& [stroke, strength] : strokes) stroke->draw(canvas, strength);
  // The picture itself shows through any pinhole.
  const auto full = static_cast<float>((1 << options_.depth) - 1);
  for (size_t i = 0; i < count; ++i) {
    if (canvas.heights[i] > 4 * kBareHeight) continue;
    const auto y = static_cast<int>(i / width);
    const Tint colour = scene_.colour({static_cast<int>(i % width) + 0.5, rows.begin + y + 0.5});
    for (int c = 0; c < 3; ++c) canvas.colours[c][i] = full * colour[c];
  }
  uint8_t* out = painting_.row(rows.begin);
  options_.depth == 8 ? store_canvas(canvas, out)
                      : store_canvas(canvas, reinterpret_cast<uint16_t*>(out));
}

}  // namespace morphogen::inline effects
