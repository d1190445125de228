// The strokes grow on a grid of cells, whose size follows the stroke's, so that a print looks like
// its proof. What is enlarged to the output is the paint less its share of the picture; that share
// is then added back from the picture at full resolution, so edges stay sharp.
#include "effects/paint.h"

#include <cmath>

#include "core/text.h"
#include "core/threads.h"
#include "effects/brushwork.h"
#include "effects/finisher.h"
#include "effects/opaque_source.h"
#include "tiling/budget.h"

namespace morphogen {
namespace {

/// A longer stroke is grown as this many cells.
constexpr double kCellsInStroke = 32;

/// A cell of the grown painting.
struct Dab {
  /// Its colour less `mix` of the picture's, times 4 and offset by kNoResidue.
  std::array<uint16_t, 3> residue;
  uint16_t mix;     ///< Times 8.
  uint16_t relief;  ///< Times 4.
};
constexpr int kNoResidue = 32768;

double default_stroke(const Layout& layout) {
  return std::max(12.0, std::sqrt(layout.across.exact * layout.down.exact) / 34);
}

void store_dabs(Sheet& sheet, Rect tile, const Pigment* pigments, const Guide* guides, int pitch,
                Colour paper) {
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
  sheet.write(tile, dabs.data(), sizeof(Dab) * tile.columns.size());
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
/// any other pixel. Those that the brushwork `placed` have colours of their own.
void colour_starts(GrowthPlan& plan, bool placed, const PaintOptions& options,
                   const Sheet& guides) {
  std::array<Guide, kGrowthTile> strip;
  for (size_t i = 0; i < plan.starts.size(); ++i) {
    auto& [x, y, pigment] = plan.starts[i];
    const int left = x - x % kGrowthTile;
    guides.read({{left, left + 1}, {y, y + 1}}, strip.data(), 0);
    const Guide& guide = strip[x - left];
    const bool coloured = placed || (i < options.start.size() && options.start[i].colour);
    for (int c = 0; c < 3; ++c) {
      pigment[c] += (guide.target[c] - pigment[c]) * (coloured ? guide.mix : kFullMix) / kFullMix;
    }
  }
}

}  // namespace

void paint(RowSource& source, RowSink& sink, const PaintOptions& options, const Run& run) {
  OpaqueSource opaque(source, options.paper);
  const PictureFormat& format = opaque.format();
  const Layout layout = fit_layout(options.layout, &format);
  const double stroke =
      options.stroke ? options.stroke->pixels(layout.dpi) : default_stroke(layout);
  require_range("--stroke (in pixels)", stroke, 2, kGreatestLength);
  const double cell = std::max(1.0, stroke / kCellsInStroke);
  const Size grid = layout.grid(cell);

  GrowthPlan plan = plan_growth(options, layout, grid);
  plan.relief_mutation = kFullPigment / 50;
  plan.relief_mix = kFullMix / 5;
  const Field mutation = options.mutation.value_or(Field::constant(kPaintDefaults.mutation));
  const FieldGuides fields(mutation, options.speed ? &*options.speed : nullptr,
                           options.mix ? &*options.mix : nullptr, grid);
  const Brushwork brushwork(grid, stroke / cell, plan.key);
  Finisher finisher(sink, layout,
                    {options.depth, options.impasto.value_or(kPaintDefaults.impasto) * cell / 6,
                     options.light, options.wrap});

  const int source_bytes = 3 * format.depth / 8;
  const int64_t other =
      resting_memory(run) + opaque.footprint() + finisher.footprint() +
      SheetRows::footprint(format.size, source_bytes) + SheetRows::footprint(grid, sizeof(Dab)) +
      int64_t{10} * (thread_count() + 4) * (layout.size.width + layout.size.height);
  const int64_t working = std::max(
      brushwork.footprint(),
      growth_bytes(grid, plan.starts.empty() ? brushwork.most_starts() : std::ssize(plan.starts),
                   true, run));
  require_memory(run, other + working);
  const Spill spill = run.spill((run.memory - other - working) / 4);

  Sheet original(format.size, source_bytes, format.size.width, spill);
  copy_to_sheet(opaque, original);
  const SheetRows original_rows(original);
  const auto picture_at = [&](Size size) {
    const auto [across, down] = fit_axes(layout, format.size, size);
    return RowResampler(original_rows, format.depth, across, down);
  };
  Sheet guides(grid, sizeof(Guide), kGrowthTile, spill);
  std::vector<Start> starts = brushwork.lay_out(picture_at(grid), fields, *run.backend, guides);
  const bool placed = plan.starts.empty() && !starts.empty();
  if (placed) plan.starts = std::move(starts);
  if (plan.starts.empty()) add_random_starts(plan, 1);
  colour_starts(plan, placed, options, guides);
  plan.guides = [&guides](Rect tile, Guide* to, int pitch) {
    guides.read(tile, to, sizeof(Guide) * pitch);
  };

  Sheet dabs(grid, sizeof(Dab), kGrowthTile, spill);
  // A cell takes about as long to grow as eight pixels take to finish.
  const double grown = 1 / (1 + cell * cell / 8);
  run_growth(
      plan,
      [&](Rect tile, const Pigment* pigments, const Guide* steered, int pitch) {
        store_dabs(dabs, tile, pigments, steered, pitch, options.paper);
      },
      run,
      other + Sheet::footprint(format.size, source_bytes, spill) +
          Sheet::footprint(grid, sizeof(Guide), spill) + Sheet::footprint(grid, sizeof(Dab), spill),
      grown / 2, grown);

  const SheetRows dab_rows(dabs);
  const RowResampler painting(dab_rows, 16,
                              picture_axis(grid.width, 0, grid.width, layout.size.width),
                              picture_axis(grid.height, 0, grid.height, layout.size.height));
  const RowResampler picture = picture_at(layout.size);
  finisher.write(
      [&](int y, uint16_t* colours, int16_t* relief) {
        lay_row(picture, painting, layout.size.width, y, colours, relief);
      },
      run, grown);
}

}  // namespace morphogen
