
#include "effects/directing/director.h"
#include "effects/effect.h"
#include "effects/grow/growing.h"
#include "effects/grow/lighting.h"
#include "image/alpha_sink.h"
#include "image/scratch/scratch_rows.h"
#include "image/unpacking_sink.h"
#include "pipeline/budget.h"

namespace morphogen::inline effects {
namespace {

/// About the share of the time that growing takes; writing takes the rest.
constexpr double kGrowingShare = 0.7;

/// An unlit 8-bit picture is kept in three bytes a pixel, and any other as its pigments.
void store_tile(ScratchImage& image, Rect tile, const Pigment* pigments, int pitch, Colour paper) {
  const int width = tile.columns.size();
  const Pigment bare = pigment_of(paper, 0);
  std::array<Pigment, kGrowthTile * kGrowthTile> buffer;
  auto* bytes = reinterpret_cast<uint8_t*>(buffer.data());
  for (int y = 0; y < tile.rows.size(); ++y, pigments += pitch) {
    for (int x = 0; x < width; ++x) {
      const Pigment& pigment = pigments[x][kRelief] > 0 ? pigments[x] : bare;
      if (image.pixel_bytes() == 3) {
        for (int c = 0; c < 3; ++c) *bytes++ = static_cast<uint8_t>((pigment[c] + 16) >> 5);
      } else {
        buffer[y * width + x] = pigment;
      }
    }
  }
  image.write(tile, buffer.data(), size_t{1} * width * image.pixel_bytes());
}

class StoredRows final : public PaintRows {
 public:
  explicit StoredRows(const ScratchImage& image) : rows_(image) {}

  void fill(int y, std::span<const Plane> planes, int at) const override {
    uint16_t* colours = planes[0].as<uint16_t>().row(at);
    int16_t* relief = planes[1].row(at);
    const auto row = rows_.row(y);
    const int width = rows_.size().width;
    if (rows_.pixel_bytes() == 3) {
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

 private:
  ScratchRows rows_;
};

void grow(RowSink& sink, const GrowthOptions& options, const Context& context) {
  const Layout layout = fit_layout(options.layout, nullptr);
  const Field mutation = options.mutation.value_or(Field::constant(kGrowDefaults.mutation));
  const FieldGuides fields(mutation, options.speed ? &*options.speed : nullptr, nullptr,
                           layout.size);
  GrowthPlan plan = plan_growth(options, layout, layout.size);
  if (plan.starts.empty()) add_random_starts(plan, 1);
  // The relief wanders freely, and is pulled back just enough to stay off its limits.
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

  const Field relief = options.impasto.value_or(Field::constant(kGrowDefaults.impasto));
  const double impasto = relief.greatest();
  Lighting lighting(
      layout, options.wrap,
      lighting_graph(layout, {options.depth, impasto / 2, options.light, options.wrap, relief}));
  std::optional<ScratchRows> living;
  UnpackingSink cut_out(std::make_unique<AlphaSink>(sink, [&](int y, uint16_t* alphas) {
    const auto row = living->row(layout.region.rows.begin + y);
    const auto* pigments = reinterpret_cast<const Pigment*>(row.get());
    std::transform(pigments + layout.region.columns.begin, pigments + layout.region.columns.end,
                   alphas,
                   [](const Pigment& pigment) { return pigment[kRelief] > 0 ? UINT16_MAX : 0; });
  }));
  RgbWriter writer(options.no_paper ? cut_out : sink, layout, options.depth);
  const int pixel_bytes =
      options.depth <= 8 && impasto == 0 && !options.no_paper ? 3 : sizeof(Pigment);
  const int64_t other =
      writer.footprint() +
      (options.no_paper ? 2 : 1) * ScratchRows::footprint(layout.size, pixel_bytes) +
      int64_t{sizeof(Start)} * std::ssize(plan.starts);
  const int64_t needed =
      resting_memory(context) + other +
      std::max(growth_bytes(layout.size, std::ssize(plan.starts), fields.varies(), context,
                            context.memory - resting_memory(context) - other),
               lighting.least_bytes(context));
  require_memory(context, needed);
  const Spill spill = context.spill((context.memory - needed) / 2);
  const int64_t held = other + ScratchImage::footprint(layout.size, pixel_bytes, spill);

  ScratchImage image(layout.size, pixel_bytes, kGrowthTile, spill);
  run_growth(
      plan,
      [&](Rect tile, const Pigment* pigments, const Guide* /*guides*/, int pitch) {
        store_tile(image, tile, pigments, pitch, options.paper);
      },
      context.part(0, kGrowingShare), resting_memory(context) + held);
  StoredRows rows(image);
  if (options.no_paper) living.emplace(image);
  lighting.write(rows, writer, context.part(kGrowingShare, 1), held);
}

class GrowEffect final : public Effect {
 public:
  explicit GrowEffect(const GrowthOptions& options)
      : Effect({}, options.layout), options_(options) {}

  [[nodiscard]] std::unique_ptr<Effect> twin() const override { return grow_effect(options_); }

  void render(RowSource* /*source*/, RowSink& sink, const RenderTask& task,
              const Context& context) override {
    GrowthOptions options = options_;
    options.layout = task.layout;
    // A disc's area goes as the square of the time.
    options.grown *= task.completion * task.completion;
    grow(sink, options, context);
  }

 private:
  GrowthOptions options_;
};

}  // namespace

std::unique_ptr<Effect> grow_effect(const GrowthOptions& options) {
  validate(options);
  GrowthOptions own = options;
  Director director;
  director.bind("--mutation", own.mutation);
  director.bind("--speed", own.speed);
  director.bind("--impasto", own.impasto);
  return std::move(director).around(std::make_unique<GrowEffect>(own));
}

}  // namespace morphogen::inline effects
