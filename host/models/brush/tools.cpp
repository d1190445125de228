#include "models/brush/tools.h"

#include "models/brush/noise.h"
#include "models/growth/frontier/birth.h"

namespace morphogen::inline models {
namespace {

constexpr int brush_share(double share) {
  return static_cast<int>(share * stage::kBrushOne);
}

// clang-format off
constexpr std::array<Tool, 5> kTools{{
    // Hog bristle, round: long, furrowed marks that taper and run dry.
    {.shape = {.side_fray = brush_share(0.2), .head_fray = brush_share(0.12), .tail_fray = brush_share(0.4),
               .wander = 0, .narrowing = brush_share(0.35), .rounding = brush_share(0.22), .dryness = brush_share(0.55),
               .streaks = brush_share(0.1), .smear = brush_share(1.2), .rim = brush_share(0.25), .shoulder = 32},
     .half_length = 0.70F, .half_width = 0.21F, .spacing = 0.35F, .feather = 0.04F, .opacity = 1, .waver = 0.03F,
     .bend = 1, .skew = 0.1F, .thickness = 0.4F, .tilt = 0.2F, .ridge = 1.15F, .load_falloff = 0.8F, .clumps = 1},
    // Flat: short, square-ended blocks with fine, even lines.
    {.shape = {.side_fray = brush_share(0.03), .head_fray = brush_share(0.03), .tail_fray = brush_share(0.16),
               .wander = 0, .narrowing = brush_share(0.04), .rounding = brush_share(0.02), .dryness = brush_share(0.3),
               .streaks = brush_share(0.04), .smear = brush_share(0.5), .rim = brush_share(0.6), .shoulder = 65},
     .half_length = 0.46F, .half_width = 0.22F, .spacing = 0.31F, .feather = 0.03F, .opacity = 1, .waver = 0.055F,
     .bend = 0.4F, .skew = 0.12F, .thickness = 0.32F, .tilt = 0.1F, .ridge = 0.55F, .load_falloff = 1, .clumps = 0.2F},
    // Knife: smooth, slanting slabs with a lip, whose colours are smeared and not mixed.
    {.shape = {.side_fray = brush_share(0.02), .head_fray = brush_share(0.02), .tail_fray = brush_share(0.3),
               .wander = 0, .narrowing = brush_share(0.5), .rounding = 0, .dryness = brush_share(0.12),
               .streaks = brush_share(0.02), .smear = brush_share(1.5), .rim = brush_share(0.9), .shoulder = 100},
     .half_length = 0.64F, .half_width = 0.32F, .spacing = 0.39F, .feather = 0.015F, .opacity = 1, .waver = 0.07F,
     .bend = 0, .skew = 0.3F, .thickness = 0.6F, .tilt = 0.9F, .ridge = 0.05F, .load_falloff = 0.45F, .clumps = 1.2F},
    // Soft sable: thin, feathered glazes that melt into each other.
    {.shape = {.side_fray = brush_share(0.06), .head_fray = brush_share(0.03), .tail_fray = brush_share(0.15),
               .wander = 0, .narrowing = brush_share(0.3), .rounding = brush_share(0.3), .dryness = 0,
               .streaks = brush_share(0.02), .smear = brush_share(0.4), .rim = 0, .shoulder = 10},
     .half_length = 0.84F, .half_width = 0.28F, .spacing = 0.29F, .feather = 0.6F, .opacity = 1, .waver = 0.02F,
     .bend = 1, .skew = 0, .thickness = 0.06F, .tilt = 0, .ridge = 0.08F, .load_falloff = 1, .clumps = 0.5F},
    // Wash: pools of clear colour, whose outlines wander and are darker. Its height is its pigment.
    {.shape = {.side_fray = brush_share(0.03), .head_fray = brush_share(0.03), .tail_fray = brush_share(0.08),
               .wander = brush_share(0.95), .narrowing = brush_share(0.3), .rounding = brush_share(0.45),
               .dryness = brush_share(0.12), .streaks = 0, .smear = brush_share(0.1), .rim = brush_share(5.5), .shoulder = 250},
     .half_length = 0.75F, .half_width = 0.42F, .spacing = 0.55F, .feather = 0.015F, .opacity = 0.92F, .waver = 0.04F,
     .bend = 0.8F, .skew = 0.15F, .thickness = 0.05F, .tilt = 0.3F, .ridge = 0, .load_falloff = 0.5F, .clumps = 1,
     .is_wash = true}}};
// clang-format on

}  // namespace

const Tool& tool_of(BrushKind kind) {
  return kTools.at(static_cast<size_t>(kind));
}

std::vector<int32_t> bristles_of(const Tool& tool) {
  using stage::PaintMarks;
  std::vector<int32_t> table;
  for (int octaves = 0; octaves <= PaintMarks::kMostOctaves; ++octaves) {
    const int count = PaintMarks::kClumps * PaintMarks::kClumpEntries << octaves;
    for (int i = 0; i < count; ++i) {
      double height = 0;
      double load = 0;
      double say = 0.55;
      for (int octave = 0; octave <= octaves; ++octave, say *= tool.load_falloff) {
        const int knots = PaintMarks::kClumps << octave;
        const double noise = knotted_noise(splitmix64(octave), 1.0 * i * knots / count, knots) *
                             (octave == 0 ? tool.clumps : 1);
        // Each octave's ridges are as steep as the last one's.
        height += noise / (1 << octave);
        load += say * noise;
      }
      table.push_back(stage::Bristle::of(static_cast<int>(kQ14 / 2.0 * height),
                                         static_cast<int>(kQ14 * std::clamp(load, -1.0, 1.0)))
                          .word);
    }
  }
  return table;
}

}  // namespace morphogen::inline models
