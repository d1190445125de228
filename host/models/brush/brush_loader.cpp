#include "models/brush/brush_loader.h"

#include "models/growth/frontier/birth.h"
#include "models/growth/growing.h"

namespace morphogen::inline models {
namespace {

/// The ways in which a hue strays: towards warm, and towards green.
constexpr Tint kWarmer{0.9F, 0.1F, -1};
constexpr Tint kGreener{-0.55F, 0.4F, -0.35F};

float lightness_of(const Tint& colour) {
  return (colour[0] + 2 * colour[1] + colour[2]) / 4;
}

}  // namespace

BrushLoader::BrushLoader(const PaintOptions& options, const Layers& layers, const Scene& scene,
                         const ColourDrift& drift)
    : tool_(layers.tool),
      scene_(scene),
      drift_(drift),
      has_mix_(options.mix.has_value()),
      wetness_(static_cast<float>(options.wetness)),
      variety_(options.variety, 0, layers.size),
      hue_variety_(options.hue_variety, 0, layers.size),
      mix_(options.mix, 0, layers.size),
      impasto_(options.relief().scaled(1 / std::max(options.relief().greatest(), 1e-9)), 1,
               layers.size) {
  if (!options.palette.empty()) palette_.emplace(shades_of(options.palette));
  for (int c = 0; c < 3 && tool_.is_wash; ++c)
    paper_[c] = static_cast<float>(options.paper()[c]) / 255;
}

Tint BrushLoader::as_paint(Tint colour) const {
  for (float& channel : colour) channel = std::clamp(channel, 0.0F, 1.0F);
  if (palette_) {
    const auto level = [&](int c) { return static_cast<int>(colour[c] * kFullPigment); };
    const Palette::Shade kept = palette_->kept({level(0), level(1), level(2)});
    for (int c = 0; c < 3; ++c) colour[c] = static_cast<float>(kept[c]) * (1.0F / kFullPigment);
  }
  if (!tool_.is_wash) return colour;
  // The paper shines through, and most of all in the lights.
  const float light = lightness_of(colour);
  const float pigment = 0.95F - 0.55F * light * light * light;
  for (int c = 0; c < 3; ++c) colour[c] = paper_[c] * (1 - pigment * (1 - colour[c]));
  return colour;
}

void BrushLoader::load(Mark& mark, const Handling& handling) const {
  const Mark other{.at = {}, .heading = {}, .noise = splitmix64(mark.noise)};
  const auto either_way = [&](int byte) { return 2 * other.chance(byte) - 1; };
  const float finer = std::max(handling.finer, 0.0F);
  const auto [least, greatest] = std::ranges::minmax(mark.seen);
  const float light = lightness_of(mark.seen);
  const float white = std::clamp(3.2F * (least - 0.65F), 0.0F, 1.0F);
  // Fine marks do the drawing, and so stray less. So do those on skin, and white stays white.
  const float freedom =
      (has_mix_ ? 1 - mix_(mark.at) : 1 - 0.2F * finer) *
      (1 - 0.45F * handling.figure - 0.13F * handling.skin - 0.4F * handling.behind) *
      (1 - 0.85F * white);
  // A grey would turn to mother-of-pearl.
  const float colourfulness =
      freedom * std::min(0.25F + 5 * (greatest - least) / (light + 0.6F), 1.0F);
  const auto [drift, passage] = drift_.at(mark.at).value_or(ColourDrift::Sample());
  const Tint left = scene_.colour(mark.point(0, -0.7F * mark.half_width));
  const Tint right = scene_.colour(mark.point(0, 0.7F * mark.half_width));
  const Tint behind = scene_.colour(mark.point(-1.3F * mark.half_length, 0));
  const float variety = freedom * variety_(mark.at);
  const float hue_variety = colourfulness * hue_variety_(mark.at) * (light + 0.35F);
  // What simplifying took away comes back as broken colour.
  const float texture = 0.55F * (1 - handling.skin) * scene_.texture(mark.at);
  // The drawing is done last, and drier.
  const float wetness = wetness_ * (1 - 0.3F * std::min(finer, 2.0F));
  const float body = other.chance(5) * other.chance(5);
  const float drag = wetness * (1 - handling.care) * (0.5F + 1.5F * handling.lost);
  for (int c = 0; c < 3; ++c) {
    // Even black varies, by a fifth of what white does.
    const float level = mark.seen[c] + 0.25F;
    const auto strayed = [&](int lighter, int warmer, int greener) {
      return level * variety * either_way(lighter) +
             hue_variety * (kWarmer[c] * either_way(warmer) + kGreener[c] * either_way(greener));
    };
    mark.stray[c] = colourfulness * drift[c] + strayed(3, 0, 1) + texture * level / (light + 0.25F);
    // Behind a sitter, washes are more watery.
    if (tool_.is_wash) mark.stray[c] += handling.behind * (0.1F + 0.4F * body) * (1 - mark.seen[c]);
    // A brush is never loaded quite evenly.
    mark.change[c] = std::clamp((right[c] - left[c]) / 2, -0.06F, 0.06F) + strayed(4, 2, 6) / 3;
    mark.dragged[c] =
        drag * std::clamp(behind[c] - mark.seen[c], -0.2F, 0.2F) + wetness * strayed(6, 7, 4);
  }
  mark.wetness =
      std::clamp(2 * wetness * (2 * other.chance(7) - 1 + 0.5F * handling.lost), 0.0F, 0.97F);
  mark.softness = wetness * std::max(2 * other.chance(2) - 1.2F, 0.0F) *
                  (0.15F + 0.5F * handling.skin + handling.lost);
  // As a painter's do, the darks stay thin, and the lights and the accents are loaded. Many marks
  // have hardly any body.
  mark.load =
      tool_.is_wash
          ? (0.2F + 0.8F * other.chance(5)) * (1 - 0.75F * handling.skin) * (1 - 0.3F * finer)
          : std::min(passage * (0.45F + 0.6F * light) * (0.1F + 0.8F * body + 0.1F * finer), 1.0F) *
                (1 - 0.25F * handling.figure - 0.25F * handling.skin) * (1 - 0.5F * white);
  mark.impasto = tool_.is_wash ? 1 : impasto_(mark.at);
  mix_colour(mark);
}

void BrushLoader::mix_colour(Mark& mark) const {
  const auto plus = [](const Tint& one, const Tint& other) {
    return Tint{one[0] + other[0], one[1] + other[1], one[2] + other[2]};
  };
  mark.colour = as_paint(plus(mark.seen, mark.stray));
  if (!palette_) return;
  for (Tint* step : {&mark.change, &mark.dragged}) {
    const Tint there = as_paint(plus(mark.colour, *step));
    for (int c = 0; c < 3; ++c) (*step)[c] = there[c] - mark.colour[c];
  }
}

}  // namespace morphogen::inline models
