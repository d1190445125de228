#include "effects/grow.h"

#include "effects/finisher.h"
#include "effects/growing.h"
#include "effects/sheet_rows.h"
#include "tiling/budget.h"

namespace morphogen {
namespace {

/// About the share of the time that growing takes; writing takes the rest.
constexpr double kGrowingShare = 0.7;

/// An unlit 8-bit picture is kept in three bytes a pixel, and any other as its pigments.
void store_tile(Sheet& sheet, Rect tile, const Pigment* pigments, int pitch, Colour paper) {
  const int width = tile.columns.size();
  const Pigment bare = pigment_of(paper, 0);
  std::array<Pigment, kGrowthTile * kGrowthTile> buffer;
  auto* bytes = reinterpret_cast<uint8_t*>(buffer.data());
  for (int y = 0; y < tile.rows.size(); ++y, pigments += pitch) {
    for (int x = 0; x < width; ++x) {
      const Pigment& pigment = pigments[x][kRelief] > 0 ? pigments[x] : bare;
      if (sheet.pixel_bytes() == 3) {
        for (int c = 0; c < 3; ++c) *bytes++ = static_cast<uint8_t>((pigment[c] + 16) >> 5);
      } else {
        buffer[y * width + x] = pigment;
      }
    }
  }
  sheet.write(tile, buffer.data(), size_t{1} * width * sheet.pixel_bytes());
}

void unpack_row(const SheetRows& rows, int y, uint16_t* colours, int16_t* relief) {
  const auto row = rows.row(y);
  const int width = rows.size().width;
  if (rows.pixel_bytes() == 3) {
    std::transform(row.get(), row.get() + 3 * width, colours,
                   [](int level) { return 257 * level; });
    return;
  }
  const auto* pigments = reinterpret_cast<const Pigment*>(row.get());
  for (int x = 0; x < width; ++x) {
    for (int c = 0; c < 3; ++c)
      *colours++ = static_cast<uint16_t>((257 * pigments[x][c] + 16) >> 5);
    relief[x] = static_cast<int16_t>(pigments[x][kRelief]);
  }
}

}  // namespace

void grow(RowSink& sink, const GrowthOptions& options, const Run& run) {
  const Layout layout = fit_layout(options.layout, nullptr);
  const Field mutation = options.mutation.value_or(Field::constant(kGrowDefaults.mutation));
  const FieldGuides fields(mutation, options.speed ? &*options.speed : nullptr, nullptr,
                           layout.size);
  GrowthPlan plan = plan_growth(options, layout, layout.size);
  if (plan.starts.empty()) add_random_starts(plan, 1);
  plan.relief_mutation = kFullPigment / 32;
  plan.relief_mix = kFullMix / 400;
  fields.apply(plan.everywhere, 0, 0);
  if (fields.varies()) {
    plan.guides = [&fields](Rect tile, Guide* guides, int pitch) {
      for (int y = 0; y < tile.rows.size(); ++y) {
        for (int x = 0; x < tile.columns.size(); ++x) {
          fields.apply(guides[y * pitch + x] = {}, tile.columns.begin + x, tile.rows.begin + y);
        }
      }
    };
  }

  const double impasto = options.impasto.value_or(kGrowDefaults.impasto);
  Finisher finisher(sink, layout, {options.depth, impasto / 2, options.light, options.wrap});
  const int pixel_bytes = options.depth <= 8 && impasto == 0 ? 3 : sizeof(Pigment);
  const int64_t other =
      resting_memory(run) + finisher.footprint() + SheetRows::footprint(layout.size, pixel_bytes);
  const int64_t growing = growth_bytes(layout.size, std::ssize(plan.starts), fields.varies(), run);
  require_memory(run, other + growing);
  const Spill spill = run.spill((run.memory - other - growing) / 2);

  Sheet sheet(layout.size, pixel_bytes, kGrowthTile, spill);
  run_growth(
      plan,
      [&](Rect tile, const Pigment* pigments, const Guide* /*guides*/, int pitch) {
        store_tile(sheet, tile, pigments, pitch, options.paper);
      },
      run, other + Sheet::footprint(layout.size, pixel_bytes, spill), 0, kGrowingShare);
  const SheetRows rows(sheet);
  finisher.write(
      [&rows](int y, uint16_t* colours, int16_t* relief) { unpack_row(rows, y, colours, relief); },
      run, kGrowingShare);
}

}  // namespace morphogen
