// The strokes grow on a grid of cells, whose size follows the stroke's, so that a print looks like
// its proof. What is enlarged to the output is the paint less its share of the picture; that share
// is then added back from the picture at full resolution, so edges stay sharp.

#include <cmath>

#include "core/text.h"
#include "core/threads.h"
#include "effects/effect.h"
#include "effects/grow/lighting.h"
#include "effects/kept.h"
#include "effects/paint/steering.h"
#include "image/held_picture.h"
#include "image/opaque_source.h"
#include "pipeline/budget.h"

namespace morphogen {
namespace {

/// A longer stroke is grown as this many cells.
constexpr double kCellsInStroke = 32;

/// At each birth the relief wanders a little, and moves this far towards its bristles and lanes.
constexpr int kReliefMutation = kFullPigment / 50;
constexpr int kReliefMix = kFullMix / 5;
/// At an impasto of 1, the lighting's steepness is a cell's width in pixels over this.
constexpr double kCellsOfRelief = 6;

/// A cell of the grown painting.
struct Dab {
  /// Its colour less `mix` of the picture's, times 4 and offset by kNoResidue.
  std::array<uint16_t, 3> residue;
  uint16_t mix;     ///< Times 8.
  uint16_t relief;  ///< Times 4.
};
constexpr int kNoResidue = 32768;

double default_stroke(const Layout& layout) {
  // About the same number of strokes on any picture, but none too short to have a direction.
  constexpr double kStrokesInSide = 34;
  constexpr double kShortest = 12;
  return std::max(kShortest, std::sqrt(layout.across.exact * layout.down.exact) / kStrokesInSide);
}

double checked_stroke(const PaintOptions& options, const Layout& layout) {
  const double stroke =
      options.stroke ? options.stroke->pixels(layout.dpi) : default_stroke(layout);
  require_range("--stroke (in pixels)", stroke, 2, kGreatestLength);
  return stroke;
}

void store_dabs(ScratchImage& image, Rect tile, const Pigment* pigments, const Guide* guides,
                int pitch, Colour paper) {
  const Pigment bare = pigment_of(paper, 0);
  std::array<Dab, kGrowthTile * kGrowthTile> dabs;
  Dab* dab = dabs.data();
  for (int y = 0; y < tile.rows.size(); ++y, pigments += pitch, guides += pitch) {
    for (int x = 0; x < tile.columns.size(); ++x, ++dab) {
      const bool alive = pigments[x][kRelief] > 0;
      const Pigment& pigment = alive ? pigments[x] : bare;
      const int mix = alive ? guides[x].mix : 0;
      for (int c = 0; c < 3; ++c) {
        dab->residue[c] =
            static_cast<uint16_t>(kNoResidue + 4 * pigment[c] -
                                  (4 * guides[x].target[c] * mix + kFullMix / 2) / kFullMix);
      }
      dab->mix = static_cast<uint16_t>(8 * mix);
      dab->relief = static_cast<uint16_t>(4 * pigment[kRelief]);
    }
  }
  image.write(tile, dabs.data(), sizeof(Dab) * tile.columns.size());
}

void lay_row(const RowResampler& picture, const RowResampler& painting, int width, int y,
             uint16_t* colours, int16_t* relief) {
  thread_local std::vector<Dab> dabs;
  dabs.resize(width);
  painting.row(y, reinterpret_cast<uint16_t*>(dabs.data()));
  picture.row(y, colours);
  for (const Dab& dab : dabs) {
    const uint32_t mix = std::min<uint32_t>(dab.mix, 8 * kFullMix);
    for (const int residue : dab.residue) {
      const auto share = static_cast<int>((*colours * mix + 16384) >> 15);
      *colours++ = static_cast<uint16_t>(
          std::clamp(share + (((residue - kNoResidue) * 257 + 64) >> 7), 0, 65535));
    }
    *relief++ = static_cast<int16_t>(std::min(dab.relief, uint16_t{INT16_MAX}));
  }
}

/// Gives the picture's colour to the starts that asked for none, and mixes it into them all as into
/// any other pixel. Those that the steering `placed` have colours of their own.
void colour_starts(GrowthPlan& plan, bool placed, const PaintOptions& options,
                   const ScratchImage& guides) {
  std::array<Guide, kGrowthTile> strip;
  Rect in_strip;
  for (size_t i = 0; i < plan.starts.size(); ++i) {
    auto& [x, y, pigment] = plan.starts[i];
    const int left = x - x % kGrowthTile;
    const Rect wanted{{left, left + 1}, {y, y + 1}};
    // Starts that were placed are sorted, and often share a strip.
    if (std::exchange(in_strip, wanted) != wanted) guides.read(wanted, strip.data(), 0);
    const Guide& guide = strip[x - left];
    const bool coloured = placed || (i < options.start.size() && options.start[i].colour);
    for (int c = 0; c < 3; ++c) {
      pigment[c] += (guide.target[c] - pigment[c]) * (coloured ? guide.mix : kFullMix) / kFullMix;
    }
  }
}

/// What stays the same from one picture to the next of its size.
struct PaintPlan {
  PaintPlan(const PaintOptions& options, const PictureFormat& source)
      : layout(fit_layout(options.layout, &source)),
        stroke(checked_stroke(options, layout)),
        cell(std::max(1.0, stroke / kCellsInStroke)),
        grid(layout.grid(cell)),
        steering(grid, stroke / cell, growth_key(options.seed)),
        lighting(layout, {options.depth,
                          options.impasto.value_or(kPaintDefaults.impasto) * cell / kCellsOfRelief,
                          options.light, options.wrap}) {}

  Layout layout;
  double stroke;  ///< In pixels, as is `cell`.
  double cell;
  Size grid;
  Steering steering;
  Lighting lighting;
};

void paint(RowSource& source, RowSink& sink, const PaintOptions& options, PaintPlan& setup,
           const Run& run) {
  OpaqueSource opaque(source, options.paper);
  const PictureFormat& format = opaque.format();
  const Layout& layout = setup.layout;
  const Size grid = setup.grid;
  Pipeline& analysis = setup.steering.pipeline();
  Pipeline& lighting = setup.lighting.pipeline();

  GrowthPlan plan = plan_growth(options, layout, grid);
  plan.relief_mutation = kReliefMutation;
  plan.relief_mix = kReliefMix;
  const Field mutation = options.mutation.value_or(Field::constant(kPaintDefaults.mutation));
  const FieldGuides fields(mutation, options.speed ? &*options.speed : nullptr,
                           options.mix ? &*options.mix : nullptr, grid);
  RgbWriter writer(sink, layout, options.depth);

  const int source_bytes = 3 * format.depth / 8;
  const int64_t starts =
      plan.starts.empty() ? setup.steering.most_starts() : std::ssize(plan.starts);
  // The last term is the resamplers' axes, and a row of dabs for each thread.
  const int64_t other =
      opaque.footprint() + writer.footprint() + ScratchRows::footprint(format.size, source_bytes) +
      ScratchRows::footprint(grid, sizeof(Dab)) +
      int64_t{10} * (thread_count() + 4) * (layout.size.width + layout.size.height);
  // The starts pile up during the analysis, in a vector that may be half empty.
  const int64_t start_bytes = 2 * setup.steering.most_starts() * int64_t{sizeof(Start)};
  const int64_t needed =
      resting_memory(run) + other +
      std::max({analysis.least_bytes(run) + start_bytes, growth_bytes(grid, starts, true, run),
                setup.lighting.least_bytes(run) + start_bytes});
  require_memory(run, needed);
  const Spill spill = run.spill((run.memory - needed) / 4);
  const int64_t held = other + ScratchImage::footprint(format.size, source_bytes, spill) +
                       ScratchImage::footprint(grid, sizeof(Guide), spill) +
                       ScratchImage::footprint(grid, sizeof(Dab), spill);
  // The three images take at most three quarters of what is spare. The pipelines keep their buffers
  // for the next picture only within the last quarter.
  const auto release_unless_spare = [&] {
    if (analysis.bytes() + lighting.bytes() <= spill.most_in_memory) return;
    analysis.release();
    lighting.release();
  };
  release_unless_spare();

  ScratchImage original(format.size, source_bytes, format.size.width, spill);
  copy_to_scratch(opaque, original);
  const ScratchRows original_rows(original);
  const auto picture_at = [&](Size size) {
    const auto [across, down] = fit_axes(layout, format.size, size);
    return RowResampler(original_rows, format.depth, across, down);
  };

  // A cell takes about as long to analyse and grow as eight pixels take to finish.
  const double grown = 1 / (1 + setup.cell * setup.cell / 8);
  ScratchImage guides(grid, sizeof(Guide), kGrowthTile, spill);
  analysis.prepare(run, held + start_bytes + lighting.bytes());
  std::vector<Start> spines =
      setup.steering.lay_out(picture_at(grid), fields, run.part(0, grown / 2), guides);
  release_unless_spare();
  const bool placed = plan.starts.empty() && !spines.empty();
  if (placed) plan.starts = std::move(spines);
  spines = {};
  if (plan.starts.empty()) add_random_starts(plan, 1);
  colour_starts(plan, placed, options, guides);
  plan.guides = [&guides](Rect tile, Guide* to, int pitch) {
    guides.read(tile, to, sizeof(Guide) * pitch);
  };

  ScratchImage dabs(grid, sizeof(Dab), kGrowthTile, spill);
  run_growth(
      plan,
      [&](Rect tile, const Pigment* pigments, const Guide* steered, int pitch) {
        store_dabs(dabs, tile, pigments, steered, pitch, options.paper);
      },
      run.part(grown / 2, grown), resting_memory(run) + held + analysis.bytes() + lighting.bytes());

  const ScratchRows dab_rows(dabs);
  const RowResampler painting(dab_rows, 16,
                              picture_axis(grid.width, 0, grid.width, layout.size.width),
                              picture_axis(grid.height, 0, grid.height, layout.size.height));
  const RowResampler picture = picture_at(layout.size);
  setup.lighting.write(
      [&](int y, uint16_t* colours, int16_t* relief) {
        lay_row(picture, painting, layout.size.width, y, colours, relief);
      },
      writer, run.part(grown, 1), held + start_bytes + analysis.bytes());
}

class PaintEffect final : public Effect {
 public:
  explicit PaintEffect(const PaintOptions& options)
      : Effect({true}, options.layout), options_(options) {}

  void render(RowSource* source, RowSink& sink, const Pass& pass, const Run& run) override {
    PaintOptions options = options_;
    options.layout = pass.layout;
    options.grown *= pass.completion;
    PaintPlan& setup = setup_.get(layout_key(pass.layout, source->format()), [&] {
      return std::make_unique<PaintPlan>(options, source->format());
    });
    if (pass.continuity == Continuity::none) return paint(*source, sink, options, setup, run);
    // Strokes depend only on the picture near them, so holding the picture holds them.
    HeldPicture held(*source, held_, ignored_change(pass), pass.continuity == Continuity::afresh);
    paint(held, sink, options, setup, run);
  }

 private:
  PaintOptions options_;
  Kept<LayoutKey, PaintPlan> setup_;
  Raster held_;
};

}  // namespace

std::unique_ptr<Effect> paint_effect(const PaintOptions& options) {
  validate(options);
  return std::make_unique<PaintEffect>(options);
}

}  // namespace morphogen
