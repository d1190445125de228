#include "models/brush/drift.h"

#include "models/growth/growing.h"

namespace morphogen::inline models {
namespace {

/// A pigment of this has no drift.
constexpr int kNoDrift = kFullPigment / 2;
constexpr double kDriftCellsInStroke = 4;
constexpr double kMostDriftCells = 1 << 19;
/// A cell stands for several births of a finer growth, so it is pulled back more. A whole mark
/// takes its colour, so it strays less.
constexpr double kCoarseMutation = 0.8;
constexpr int kCoarseMix = kFullMix / 10;

}  // namespace

ColourDrift::ColourDrift(const Layout& layout, double stroke)
    : layout_(layout),
      grid_(layout.grid(
          std::max({layout.unit(), stroke / kDriftCellsInStroke,
                    std::sqrt(layout.across.exact * layout.down.exact / kMostDriftCells)}))) {}

int ColourDrift::starts(const PaintOptions& options) const {
  const auto given = static_cast<int>(options.start.size()) + options.starts.value_or(0);
  return given > 0 ? given : 1 + static_cast<int>(grid_.area() / 24);
}

int64_t ColourDrift::footprint(const PaintOptions& options, const Context& context) const {
  return int64_t{sizeof(Pigment)} * grid_.area() + int64_t{sizeof(Start)} * starts(options) +
         growth_bytes(grid_, starts(options), true, context, INT64_MAX);
}

void ColourDrift::grow(const PaintOptions& options, Scene& scene, const Context& context) {
  GrowthPlan plan = plan_growth(options, layout_, grid_);
  plan.palette = nullptr;
  add_random_starts(plan, starts(options) - static_cast<int>(plan.starts.size()));
  for (size_t i = 0; i < plan.starts.size(); ++i) {
    Pigment& pigment = plan.starts[i].pigment;
    std::fill_n(pigment.begin(), 3, kNoDrift);
    if (i >= options.start.size() || !options.start[i].colour) continue;
    const auto& [x, y, colour] = options.start[i];
    scene.load({y, y + 1});
    const Tint seen = scene.colour({static_cast<float>(x), static_cast<float>(y)});
    for (int c = 0; c < 3; ++c)
      pigment[c] = static_cast<uint16_t>(
          kFullPigment * std::clamp(0.5 + (*colour)[c] / 255.0 - seen[c], 0.0, 1.0));
  }
  const Field mutation =
      options.mutation.value_or(Field::constant(kPaintDefaults.mutation)).scaled(kCoarseMutation);
  const FieldGuides fields(
      mutation.between(std::min(mutation.from, 1.0), std::min(mutation.to, 1.0)),
      options.speed ? &*options.speed : nullptr, nullptr, grid_);
  plan.guides = fields.over({{kNoDrift, kNoDrift, kNoDrift, kNoDrift}, kCoarseMix});

  pigments_.assign(grid_.area(), {});
  Context ample = context.part(0, 0);
  ample.memory = INT64_MAX / 2;
  run_growth(
      plan,
      [&](Rect tile, const Pigment* pigments, const Guide* /*guides*/, int pitch) {
        for (int y = tile.rows.begin; y < tile.rows.end; ++y, pigments += pitch)
          std::copy_n(pigments, tile.columns.size(),
                      &pigments_[size_t{1} * y * grid_.width + tile.columns.begin]);
      },
      ample, 0);
}

std::optional<ColourDrift::Sample> ColourDrift::at(Vector2 place) const {
  const auto cell = [](float pixel, int pixels, int cells) {
    return std::clamp(
        static_cast<int>(pixel * static_cast<float>(cells) / static_cast<float>(pixels)), 0,
        cells - 1);
  };
  const Pigment& pigment =
      pigments_[size_t{1} * cell(place.y, layout_.size.height, grid_.height) * grid_.width +
                cell(place.x, layout_.size.width, grid_.width)];
  if (pigment[kRelief] == 0) return std::nullopt;
  const auto drift = [&](int c) {
    return static_cast<float>(pigment[c] - kNoDrift) * (1.0F / kFullPigment);
  };
  return Sample{{drift(0), drift(1), drift(2)}, std::clamp(0.7F + 5 * drift(kRelief), 0.15F, 1.3F)};
}

}  // namespace morphogen::inline models
