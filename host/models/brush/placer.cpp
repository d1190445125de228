#include "models/brush/placer.h"

#include <numbers>
#include "core/text.h"
#include "models/growth/frontier/birth.h"
#include "models/growth/growing.h"

namespace morphogen::inline models {
namespace {

/// Layers below the one that covers the canvas.
constexpr float kFinerLayers = 2.3F;
/// In pixels. A thinner mark could not be seen.
constexpr float kThinnestMark = 0.9F;
/// A mark ends where a channel has changed by this share; a finer one, by more for each layer.
constexpr float kTolerance = 0.055F;
constexpr float kFinerTolerance = 0.02F;
/// A finer mark is surely used where the colour changes this much within the last layer's width,
/// and for each layer after the first by more.
constexpr float kContrast = 0.15F;
constexpr float kFinerContrast = 0.06F;
constexpr double kReadingOne = 65536;

/// Close to the logarithm to base 2, and exact at its powers.
float rough_octaves(float ratio) {
  int exponent = 0;
  const float part = 2 * std::frexp(ratio, &exponent) - 1;
  return static_cast<float>(exponent - 1) + part * (1.34F - 0.34F * part);
}

float luma_of(const Tint& colour) {
  return (colour[0] + 2 * colour[1] + colour[2]) / 4;
}

}  // namespace

double stroke_of(const PaintOptions& options, const Layout& layout) {
  if (options.stroke) return options.stroke->pixels(layout.dpi);
  // About the same number of strokes on any picture.
  constexpr double kStrokesInSide = 34;
  return std::max(kShortestUsualStroke * layout.unit(),
                  std::sqrt(layout.across.exact * layout.down.exact) / kStrokesInSide);
}

Layers::Layers(const PaintOptions& options, const Layout& layout)
    : tool(tool_of(options.brush)),
      size(layout.size),
      extent{static_cast<float>(layout.sides()[0].pixels(layout.dpi)),
             static_cast<float>(layout.sides()[1].pixels(layout.dpi))},
      unit(layout.unit()),
      stroke(static_cast<float>(models::stroke_of(options, layout))),
      broadest(stroke * static_cast<float>(options.scale.greatest())),
      finest(stroke * static_cast<float>(options.scale.least())) {
  for (const double length : {finest, broadest})
    require_range(finest == stroke && broadest == stroke ? "--stroke (in pixels)"
                                                         : "--stroke times --scale (in pixels)",
                  length, layout.least(2), kGreatestLength);
  // Shorter strokes would be more marks than pixels.
  const float thinnest = kThinnestMark * static_cast<float>(unit);
  broadest = std::max(broadest, thinnest / tool.half_width);
  finest = std::min(finest, broadest);
  while (static_cast<float>(count) < rough_octaves(broadest / finest) + kFinerLayers &&
         stroke_of(count) * tool.half_width >= thinnest)
    ++count;
}

Size Layers::lattice(int layer) const {
  const auto steps = [&](float pixels) {
    return std::max(1, static_cast<int>(std::lround(pixels / spacing(layer))));
  };
  return {steps(extent[0]), steps(extent[1])};
}

int64_t Layers::most_marks(int rows) const {
  int64_t marks = 0;
  for (int layer = 0; layer < count; ++layer) {
    const auto near =
        static_cast<int64_t>((static_cast<float>(rows) + 2 * reach(layer)) / spacing(layer)) + 2;
    marks += (lattice(layer).width + int64_t{2} * kBeyond) *
             std::min<int64_t>(near, lattice(layer).height + 2 * kBeyond);
  }
  return marks;
}

MarkPlacer::Reading::Reading(const std::optional<Field>& field, double usual, Size size)
    : view_(field.value_or(Field::constant(usual)).scaled(kReadingOne), Stretch::over(size)) {}

float MarkPlacer::Reading::operator()(Vector2 at) const {
  return static_cast<float>(view_.span == 0
                                ? view_.from
                                : view_.at(static_cast<int>(at.x), static_cast<int>(at.y))) *
         static_cast<float>(1 / kReadingOne);
}

MarkPlacer::MarkPlacer(const PaintOptions& options, const Layers& layers, const Scene& scene,
                       const ColourDrift& drift)
    : layers_(layers),
      scene_(scene),
      drift_(drift),
      key_(splitmix64(growth_key(options.seed))),
      wraps_(options.wrap),
      is_masked_(options.mask || options.grown < 1),
      has_mix_(options.mix.has_value()),
      scale_(options.scale, 1, layers.size),
      mask_(options.mask, 1, layers.size),
      variety_(options.variety, 0, layers.size),
      hue_variety_(options.hue_variety, 0, layers.size),
      mix_(options.mix, 0, layers.size),
      impasto_(options.relief().scaled(1 / std::max(options.relief().greatest(), 1e-9)), 1,
               layers.size) {
  if (!options.palette.empty()) palette_.emplace(shades_of(options.palette));
}

float MarkPlacer::presence(Vector2 at) const {
  if (!is_masked_) return 1;
  return drift_.at(at) ? std::clamp(mask_(at), 0.0F, 1.0F) : 0;
}

Tint MarkPlacer::in_palette(Tint colour) const {
  for (float& channel : colour) channel = std::clamp(channel, 0.0F, 1.0F);
  if (!palette_) return colour;
  const auto level = [&](int c) { return static_cast<int>(colour[c] * kFullPigment); };
  const Palette::Shade kept = palette_->kept({level(0), level(1), level(2)});
  for (int c = 0; c < 3; ++c) colour[c] = static_cast<float>(kept[c]) * (1.0F / kFullPigment);
  return colour;
}

float MarkPlacer::fineness(const Mark& mark) const {
  const float stroke =
      std::max(layers_.stroke * scale_(mark.at), layers_.stroke_of(layers_.count - 1));
  return static_cast<float>(mark.layer()) -
         std::max(rough_octaves(layers_.broadest / stroke), 0.0F);
}

bool MarkPlacer::is_needed(const Mark& mark, float fineness) const {
  if (fineness <= -1 || fineness >= kFinerLayers) return false;
  if (fineness <= 0 || mark.chance(7) > fineness) return true;
  const Tint own = scene_.colour(mark.at);
  const float step = 1.6F * layers_.tool.half_width * layers_.stroke_of(mark.layer());
  const float least =
      (kContrast + kFinerContrast * (fineness - 1)) * (0.35F + 0.65F * mark.chance(2));
  return std::ranges::any_of(
      std::array<Vector2, 4>{{{step, 0}, {-step, 0}, {0, step}, {0, -step}}},
      [&](Vector2 aside) { return distance(own, scene_.colour(mark.at + aside)) > least; });
}

bool MarkPlacer::fit(Mark& mark) const {
  const Tool& tool = layers_.tool;
  const float finer = fineness(mark);
  if (!is_needed(mark, finer)) return false;
  // As marks overlap several deep, few are left where they are to cover half of the canvas.
  const float rank =
      is_masked_ ? std::sqrt(std::sqrt(
                       0.001F + 0.998F * static_cast<float>(splitmix64(~mark.noise) & 255) / 255))
                 : 0;
  if (presence(mark.at) <= rank * std::sqrt(rank)) return false;

  const bool is_fine = finer > 0.7F;
  const float stroke = layers_.stroke_of(mark.layer());
  const float length = tool.half_length * stroke * (0.55F + 0.45F * mark.chance(3));
  const float width = tool.half_width * stroke * (0.6F + 0.4F * mark.chance(5));
  // A little off the forms, and either way along them.
  const int turn =
      scene_.phase(mark.at, is_fine) / 2 +
      static_cast<int>(65536 * tool.waver * (is_fine ? 0.5F : 1) * (2 * mark.chance(0) - 1)) +
      (mark.chance(1) < 0.5F ? 32768 : 0);
  mark.heading = Vector2{static_cast<float>(cosine_of(turn)), static_cast<float>(-sine_of(turn))} *
                 (1.0F / kQ14);
  const auto turned = static_cast<int16_t>(scene_.phase(mark.point(-length / 2, 0), is_fine) -
                                           scene_.phase(mark.point(length / 2, 0), is_fine));
  // Half the curvature.
  const float most = 0.25F / length;
  const float bend =
      tool.bend *
      (std::clamp(static_cast<float>(turned * std::numbers::pi / 65536) / length / 2, -most, most) +
       most * 0.6F * (mark.chance(4) - 0.5F));

  // It spreads for as far as its colour lasts. Its sides keep the outlines; its ends may run on.
  const Tint own = scene_.colour(mark.at);
  const float tolerance = kTolerance + kFinerTolerance * std::max(finer, 0.0F);
  const auto extent = [&](float along, float across, int steps) {
    for (int step = 1; step <= steps; ++step) {
      const float share = static_cast<float>(step) / static_cast<float>(steps);
      const Vector2 there =
          mark.point(share * along, share * across + bend * share * along * share * along);
      if (distance(own, scene_.colour(there)) > tolerance * (along != 0 ? 1.4F : 1) ||
          presence(there) < rank / 8)
        return (static_cast<float>(step) - 0.5F) / static_cast<float>(steps);
    }
    return 1.0F;
  };
  const float ahead = length * extent(length, 0, 6);
  const float behind = length * extent(-length, 0, 6);
  const float left = width * extent(0, -width, 3);
  const float right = width * extent(0, width, 3);
  mark.half_width = (left + right) / 2;
  // A finer layer will do better there, if there is one.
  if (mark.half_width < 0.4F * width && finer > 0.5F && finer + 1 < kFinerLayers &&
      mark.layer() + 1 < layers_.count)
    return false;
  mark.half_width = std::max({mark.half_width, 0.45F * width, kThinnestMark});
  mark.half_length = std::max((ahead + behind) / 2, 1.5F * mark.half_width);
  // The same parabola, near enough, about its new middle.
  const float shift = (ahead - behind) / 2;
  mark.at = mark.point(shift, (right - left) / 2 + bend * shift * shift);
  const Vector2 heading = mark.heading + mark.heading.turned() * (2 * bend * shift);
  mark.heading = heading * (1 / std::sqrt(heading.dot(heading)));
  mark.bend = std::clamp(bend * mark.half_length * mark.half_length / mark.half_width, -1.2F, 1.2F);
  mark.seen = seen_under(mark);
  load_brush(mark, finer);
  return true;
}

Tint MarkPlacer::seen_under(const Mark& mark) const {
  Tint sum = scene_.smooth_colour(mark.at);
  for (const float way : {-0.5F, 0.5F}) {
    const Tint there =
        scene_.colour(mark.point(way * mark.half_length, mark.bend * mark.half_width / 4));
    for (int c = 0; c < 3; ++c) sum[c] += there[c] / 2;
  }
  return {sum[0] / 2, sum[1] / 2, sum[2] / 2};
}

void MarkPlacer::load_brush(Mark& mark, float fineness) const {
  const Mark other{.at = {}, .heading = {}, .noise = splitmix64(mark.noise)};
  const auto either_way = [&](int byte) { return 2 * other.chance(byte) - 1; };
  // Fine marks do the drawing, and so stray less.
  const float freedom = has_mix_ ? 1 - mix_(mark.at) : 1 - 0.2F * std::max(fineness, 0.0F);
  const auto [drift, passage] = drift_.at(mark.at).value_or(ColourDrift::Sample());
  const Tint left = scene_.colour(mark.point(0, -0.7F * mark.half_width));
  const Tint right = scene_.colour(mark.point(0, 0.7F * mark.half_width));
  const float variety = variety_(mark.at);
  const float hue_variety = hue_variety_(mark.at);
  for (int c = 0; c < 3; ++c) {
    // Even black varies, by a fifth of what white does.
    const float level = mark.seen[c] + 0.25F;
    mark.stray[c] =
        freedom * (drift[c] + level * (variety * either_way(3) + hue_variety * either_way(c)));
    // A brush is never loaded quite evenly.
    mark.change[c] = std::clamp((right[c] - left[c]) / 2, -0.06F, 0.06F) +
                     freedom * level * variety * either_way(4) / 3;
  }
  // As a painter's do, the darks stay thin, and the lights and the accents are loaded. Many marks
  // have hardly any body.
  const float light = luma_of(mark.seen);
  const float body = other.chance(5) * other.chance(5);
  mark.load = std::min(
      passage * (0.45F + 0.75F * light) * (0.14F + body + 0.1F * std::max(fineness, 0.0F)), 1.0F);
  mark.impasto = impasto_(mark.at);
  mix_colour(mark);
}

void MarkPlacer::mix_colour(Mark& mark) const {
  mark.colour = in_palette(
      {mark.seen[0] + mark.stray[0], mark.seen[1] + mark.stray[1], mark.seen[2] + mark.stray[2]});
  if (!palette_) return;
  const Tint side = in_palette({mark.colour[0] + mark.change[0], mark.colour[1] + mark.change[1],
                                mark.colour[2] + mark.change[2]});
  for (int c = 0; c < 3; ++c) mark.change[c] = side[c] - mark.colour[c];
}

void MarkPlacer::place_row(int layer, int row, uint64_t generation, std::vector<Mark>& marks,
                           Range columns, const std::function<bool(Vector2)>& wanted) const {
  const Size lattice = layers_.lattice(layer);
  const Vector2 step{static_cast<float>(layers_.size.width) / static_cast<float>(lattice.width),
                     static_cast<float>(layers_.size.height) / static_cast<float>(lattice.height)};
  const uint64_t key = splitmix64(key_ + generation) + layer;
  const int beyond = wraps_ ? 0 : Layers::kBeyond;
  for (int column = std::max(columns.begin, -beyond);
       column < std::min(columns.end, lattice.width + beyond); ++column) {
    const uint64_t place = pixel_noise(key, column, row);
    const auto jittered = [place](int index, int part) {
      return static_cast<float>(index) + static_cast<float>(place >> (16 * part) & 65535) / 65536;
    };
    Mark mark{.at = {jittered(column, 0) * step.x, jittered(row, 1) * step.y}, .heading = {}};
    if (wanted && !wanted(mark.at)) continue;
    mark.noise = splitmix64(place);
    // With so few ranks, marks that follow each other lie near each other, and so in the cache.
    mark.order = static_cast<uint32_t>(layer) << 24 | static_cast<uint32_t>(place >> 60);
    if (fit(mark)) marks.push_back(mark);
  }
}

}  // namespace morphogen::inline models
