#include "models/growth/growing.h"

#include <cmath>

#include "core/exact_math.h"
#include "core/text.h"

#include "models/growth/frontier/birth.h"
#include "models/growth/frontier/growth.h"

namespace morphogen::inline models {
namespace {

/// Speeds are sampled as shares of the greatest, over this.
constexpr int kFullSpeed = 1 << 20;
/// The commonest number of living neighbours, at which crowding changes nothing.
constexpr double kUsualNeighbours = 4;

FieldView field_over(const Field& field, double factor, Size grid) {
  return {field.scaled(factor), Stretch::over(grid)};
}

/// For the next start.
uint64_t start_noise(const GrowthPlan& plan, int purpose) {
  return pixel_noise(plan.key, static_cast<int>(plan.starts.size()), -purpose);
}

Pigment random_pigment(const GrowthPlan& plan) {
  const uint64_t noise = start_noise(plan, 1);
  Pigment pigment = std::bit_cast<Pigment>(noise);
  // Half of it is a lightness that the channels share: colours drawn evenly from the cube are
  // garish.
  const int lightness = pigment[kRelief] >> 8;
  for (uint16_t& lane : pigment)
    lane = pigment_of(static_cast<uint8_t>(((lane & 255) + lightness) / 2));
  pigment[kRelief] = static_cast<uint16_t>(kFullPigment / 4 + pigment[kRelief] / 2);
  if (plan.palette) {
    const auto& shades = plan.palette->shades();
    std::copy_n(shades[draw_below(noise, static_cast<int>(shades.size()))].begin(), 3,
                pigment.begin());
  }
  return pigment;
}

}  // namespace

Director direct_growth(GrowthOptions& options) {
  if (options.starts == 0 && options.start.empty() && !options.start_picture)
    throw UsageError("--starts: with none, nothing would grow; give 1 or more, or --start");
  Director director(options);
  director.bind("--mix", options.mix);
  director.bind("--mutation", options.mutation);
  director.bind("--speed", options.speed);
  return director;
}

void require_paper(const GrowthOptions& options, bool is_partly_bare) {
  if (is_partly_bare && !options.inks.paper)
    throw UsageError(
        "--paper none: a picture that is partly grown or masked needs a paper; give a colour");
}

uint64_t growth_key(uint64_t seed) {
  return splitmix64(seed + 1);
}

GrowthPlan plan_growth(const GrowthOptions& options, const Layout& layout, Size grid) {
  GrowthPlan plan;
  plan.size = grid;
  plan.wrap = options.wrap;
  plan.key = growth_key(options.seed);
  plan.inheritance = options.inherit;
  if (!options.palette.empty())
    plan.palette = std::make_shared<Palette>(shades_of(options.palette));
  for (int living = 1; living <= 8; ++living) {
    const double factor = exact::pow(living / kUsualNeighbours, options.crowding);
    plan.crowding[living] = static_cast<uint16_t>(std::min(std::lround(256 * factor), 65535L));
  }
  plan.most_births = std::llround(options.grown * static_cast<double>(grid.area()));

  for (const auto& [x, y, colour] : options.start) {
    if (x < 0 || y < 0 || x >= layout.size.width || y >= layout.size.height) {
      throw UsageError("--start: " + std::to_string(x) + "," + std::to_string(y) +
                       " is outside the " + text_of(layout.size) +
                       " picture; count from 0,0 at the top left");
    }
    Pigment pigment = random_pigment(plan);
    if (colour) pigment = pigment_of(*colour, pigment[kRelief]);
    const auto cell = [](int64_t pixel, int pixels, int cells) {
      return static_cast<int>((2 * pixel + 1) * cells / (2 * pixels));
    };
    plan.starts.push_back({cell(x, layout.size.width, grid.width),
                           cell(y, layout.size.height, grid.height), pigment});
  }
  add_random_starts(plan, options.starts.value_or(0));
  return plan;
}

void add_random_starts(GrowthPlan& plan, int count) {
  plan.starts.reserve(plan.starts.size() + count);
  for (int i = 0; i < count; ++i) {
    const uint64_t place = start_noise(plan, 2);
    plan.starts.push_back({static_cast<int>((place >> 32) * plan.size.width >> 32),
                           static_cast<int>((place & UINT32_MAX) * plan.size.height >> 32),
                           random_pigment(plan)});
  }
}

FieldGuides::FieldGuides(const Field& mutation, const Field* speed, const Field* mix, Size grid)
    : mutation_(field_over(mutation, kFullPigment, grid)) {
  // Only the ratios of speeds matter, so any constant is the same as 1.
  if (speed != nullptr) {
    speed_ = speed->varies() ? field_over(*speed, kFullSpeed / speed->greatest(), grid)
                             : field_over(Field::constant(1), kFullSpeed, grid);
  }
  if (mix != nullptr) mix_ = field_over(*mix, kFullMix, grid);
}

bool FieldGuides::varies() const {
  return mutation_.span != 0 || (speed_ && speed_->span != 0) || (mix_ && mix_->span != 0);
}

void FieldGuides::apply(Guide& guide, int x, int y) const {
  guide.mutation = static_cast<uint16_t>(mutation_.at(x, y));
  if (mix_) guide.mix = static_cast<uint16_t>(mix_->at(x, y));
  if (!speed_) return;
  const auto speed = static_cast<int>(speed_->at(x, y));
  guide.slowness =
      speed <= 0 ? 0 : static_cast<uint16_t>(std::min(kLeastSlowness * kFullSpeed / speed, 65535));
}

decltype(GrowthPlan::guides) FieldGuides::over(const Guide& usual) const {
  return [this, usual](Rect tile, Guide* guides, int pitch) {
    for (int y = tile.rows.begin; y < tile.rows.end; ++y, guides += pitch) {
      for (int x = 0; x < tile.columns.size(); ++x)
        apply(guides[x] = usual, tile.columns.begin + x, y);
    }
  };
}

int64_t growth_bytes(Size grid, int64_t starts, bool guided, const Context& context,
                     int64_t available) {
  if (context.backend->capabilities().is_plain) return plain_growth_bytes(grid, starts);
  const int64_t at_once = frontier_bytes(grid, starts, guided);
  return at_once <= available
             ? at_once
             : std::max(least_frontier_bytes(grid, starts, guided), available / 4 * 3);
}

void run_growth(const GrowthPlan& plan, const TileSink& sink, const Context& context,
                int64_t other_bytes) {
  time_stage(context.probes.stage_times, "frontier, on the CPU", [&] {
    if (context.backend->capabilities().is_plain) {
      grow_plainly(plan, sink);
      return;
    }

    grow_frontier(plan, sink, context.memory - other_bytes,
                  [&](double share) { context.report(share); });
  });
}

}  // namespace morphogen::inline models
