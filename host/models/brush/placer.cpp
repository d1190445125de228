#include "models/brush/placer.h"

#include <numbers>

#include "models/brush/noise.h"
#include "models/growth/frontier/birth.h"
#include "models/growth/growing.h"
#include "source/sitter/care.h"

namespace morphogen::inline models {
namespace {

/// A mark ends where a channel has changed by this share; a finer one, by more for each layer.
constexpr float kTolerance = 0.05F;
constexpr float kFinerTolerance = 0.02F;
/// A finer mark is surely used where the colour changes this much within the last layer's width,
/// and for each layer after the first by more.
constexpr float kContrast = 0.15F;
constexpr float kFinerContrast = 0.06F;
/// The share of an animation that one stroke takes.
constexpr float kStrokeTime = 0.03F;

float share_within(float value) {
  return std::clamp(value, 0.0F, 1.0F);
}

}  // namespace

MarkPlacer::MarkPlacer(const PaintOptions& options, const Layers& layers, const Scene& scene,
                       const ColourDrift& drift)
    : layers_(layers),
      scene_(scene),
      drift_(drift),
      loader_(options, layers, scene, drift),
      key_(splitmix64(growth_key(options.seed))),
      wraps_(options.wrap),
      is_masked_(options.is_partly_bare()),
      has_angle_(options.angle || !options.guide.empty()),
      boldness_(static_cast<float>(options.boldness)),
      completion_(static_cast<float>(options.completion)),
      fringe_(options.has_fringe() ? static_cast<float>(options.fringe) *
                                         std::min(layers.extent[0], layers.extent[1])
                                   : 0),
      scale_(options.scale, 1, layers.size),
      mask_(options.mask, 1, layers.size),
      usual_layer_(rough_octaves(layers.broadest / layers.stroke) -
                   static_cast<float>(kCareOctaves / 2)) {}

float MarkPlacer::presence(Vector2 at) const {
  if (!is_masked_) return 1;
  const float masked = drift_.at(at) ? share_within(mask_(at)) : 0;
  if (fringe_ == 0) return masked;
  const auto into_fringe = [&](float place, int side) {
    return std::max(1.25F - std::min(place, static_cast<float>(side) - place) / fringe_, 0.0F);
  };
  const Vector2 into{into_fringe(at.x, layers_.size.width), into_fringe(at.y, layers_.size.height)};
  if (into.dot(into) == 0) return masked;
  const float knot = 2.5F * layers_.stroke;
  const float depth = std::sqrt(into.dot(into));
  const float ragged = 1 + 0.3F * knotted_noise(key_ + 1, at.x / knot, at.y / knot);
  return masked * share_within(1.45F - 1.45F * depth * ragged);
}

float MarkPlacer::ground_opacity(Vector2 at) const {
  // It is only under marks that are dense enough to hide its edge, and it fades towards a fringe.
  const float inside = std::min({at.x, at.y, static_cast<float>(layers_.size.width) - at.x,
                                 static_cast<float>(layers_.size.height) - at.y});
  const float clear = fringe_ > 0 ? share_within((inside - fringe_) / layers_.broadest - 0.2F) : 1;
  return share_within(10 * presence(at) - 9) * clear * clear * share_within(4 * completion_ - 1.3F);
}

bool MarkPlacer::crosses_fringe(const Mark& mark) const {
  if (fringe_ == 0) return false;
  const auto crosses = [&](float place, float along, float across, int side) {
    return 1.4F * std::fabs(along) * mark.half_length +
               (1.5F + std::fabs(mark.bend)) * std::fabs(across) * mark.half_width >
           std::min(place, static_cast<float>(side) - place);
  };
  return crosses(mark.at.x, mark.heading.x, mark.heading.y, layers_.size.width) ||
         crosses(mark.at.y, mark.heading.y, mark.heading.x, layers_.size.height);
}

float MarkPlacer::covering_layer(Vector2 at) const {
  const float scale = scale_(at);
  return std::clamp(usual_layer_ + static_cast<float>(kCareOctaves) * scene_.care(at) -
                        (scale == 1 ? 0 : rough_octaves(scale)),
                    0.0F, static_cast<float>(layers_.count - 1));
}

bool MarkPlacer::is_needed(const Mark& mark, float finer) const {
  // Broader marks would be hidden, but an animation blocks in the picture with them.
  if (finer <= -1) return completion_ < 1;
  if (finer >= layers_.finer) return false;
  // Marks lie several deep, so a few finer ones are enough to change a passage's look.
  if (mark.chance(7) <= (1 - finer) * (1 - finer) * (1 - finer)) return true;
  const Tint own = scene_.colour(mark.at);
  const float step = 1.6F * layers_.tool.half_width * layers_.stroke_of(mark.layer());
  const float least = (kContrast + kFinerContrast * (finer - 1)) * (0.35F + 0.65F * mark.chance(2));
  return std::ranges::any_of(
      std::array<Vector2, 4>{{{step, 0}, {-step, 0}, {0, step}, {0, -step}}},
      [&](Vector2 aside) { return distance(own, scene_.colour(mark.at + aside)) > least; });
}

Handling MarkPlacer::handling_of(const Mark& mark, float finer) const {
  const float care = scene_.care(mark.at);
  const float nearness = 4 * scene_.nearness(mark.at);
  const float skin = share_within(nearness - 3);
  const float knot = 4 * layers_.stroke;
  const float passage = knotted_noise(key_, mark.at.x / knot, mark.at.y / knot);
  return {.finer = finer,
          .care = care,
          .skin = skin,
          .figure = share_within(nearness - 2),
          .behind = share_within(2 - nearness),
          .lost = share_within(3 * passage + 0.2F) * share_within(2.4F - 4 * care) * (1 - skin) *
                  share_within(2 * boldness_)};
}

float MarkPlacer::aim(Mark& mark, const Handling& handling, float length) const {
  const Tool& tool = layers_.tool;
  const bool is_fine = handling.finer > 0.7F;
  // Behind a sitter, broad strokes slant in loose patches, and do not circle the head.
  const bool slants = !is_fine && !has_angle_ && mark.chance(6) < handling.behind;
  const auto phase = [&](Vector2 at) -> int {
    if (!slants) return scene_.phase(at, is_fine);
    const float knot = 5 * layers_.stroke;
    return static_cast<int>(kPhasesInDegree *
                            (58 + 45 * knotted_noise(key_ + 2, at.x / knot, at.y / knot)));
  };
  // A little off the forms, and either way along them.
  const float waver = tool.waver * (is_fine ? 0.5F : slants ? 1.6F : 1);
  const int turn = phase(mark.at) / 2 + static_cast<int>(65536 * waver * (2 * mark.chance(0) - 1)) +
                   (mark.chance(1) < 0.5F ? 32768 : 0);
  mark.heading = Vector2{static_cast<float>(cosine_of(turn)), static_cast<float>(-sine_of(turn))} *
                 (1.0F / kQ14);
  const auto turned =
      static_cast<int16_t>(phase(mark.point(-length / 2, 0)) - phase(mark.point(length / 2, 0)));
  const float most = 0.36F / length;
  return tool.bend * (std::clamp(static_cast<float>(turned * std::numbers::pi / 65536) / length / 2,
                                 -most, most) +
                      most * 0.35F * (mark.chance(4) - 0.5F));
}

bool MarkPlacer::fit(Mark& mark) const {
  const Tool& tool = layers_.tool;
  const float finer = static_cast<float>(mark.layer()) - covering_layer(mark.at);
  if (!is_needed(mark, finer)) return false;
  // As marks overlap several deep, few are left where they are to cover half of the canvas.
  const float rank =
      is_masked_ ? std::sqrt(std::sqrt(
                       0.001F + 0.998F * static_cast<float>(splitmix64(~mark.noise) & 255) / 255))
                 : 0;
  if (presence(mark.at) <= rank * std::sqrt(rank)) return false;
  const Handling handling = handling_of(mark, finer);
  if (finer > 0.5F && mark.chance(5) < handling.lost) return false;

  // Strokes are longer and thinner along hair, or any such grain; and in a scene, as it is freer.
  const float stroke = layers_.stroke_of(mark.layer());
  const auto agreement = [&](Vector2 aside) {
    return cosine_of(scene_.phase(mark.at + aside * stroke, true) - scene_.phase(mark.at, false));
  };
  const float grain = static_cast<float>(agreement({0.3F, 0.1F}) + agreement({-0.2F, 0.25F}) +
                                         agreement({-0.1F, -0.3F})) /
                      (3 * kQ14);
  const float run = 1 + (kLongestRun - 1) * tool.bend * (1 - handling.skin) *
                            (1 - handling.behind) *
                            std::max(share_within(3 * grain - 1.8F), 0.45F * (1 - handling.figure));
  const float length = tool.half_length * stroke * (0.55F + 0.45F * mark.chance(3)) * run *
                       (1 + 0.3F * handling.behind);
  const float width =
      tool.half_width * stroke * (0.6F + 0.4F * mark.chance(5)) *
      (1.3F - 0.3F * run +
       (0.3F + 0.3F * handling.skin + 0.45F * handling.behind) * share_within(1.3F - finer));
  const float bend = aim(mark, handling, length);

  // It spreads for as far as its colour lasts. Its sides keep the outlines; its ends may run on.
  const Tint own = scene_.colour(mark.at);
  const float tolerance =
      (kTolerance + kFinerTolerance * std::max(finer, 0.0F)) *
      (1 + 1.5F * boldness_ * std::max(0.7F - handling.care, 0.0F) + 2 * handling.lost) *
      std::min(0.3F + 1.6F * std::ranges::max(own), 1.0F);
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
  if (mark.half_width < 0.4F * width && finer > 0.5F && finer + 1 < layers_.finer &&
      mark.layer() + 1 < layers_.count)
    return false;
  mark.half_width = std::max({mark.half_width, 0.45F * width, kThinnestMark});
  mark.half_length = std::max((ahead + behind) / 2, 1.5F * mark.half_width);
  // The same parabola, near enough, about its new middle.
  const float shift = (ahead - behind) / 2;
  mark.at = mark.point(shift, (right - left) / 2 + bend * shift * shift);
  const Vector2 heading = mark.heading + mark.heading.turned() * (2 * bend * shift);
  mark.heading = heading * (1 / std::sqrt(heading.dot(heading)));
  mark.bend = std::clamp(bend * mark.half_length * mark.half_length / mark.half_width, -1.8F, 1.8F);
  if (crosses_fringe(mark)) return false;
  mark.seen = seen_under(mark);
  loader_.load(mark, handling);
  return is_begun(mark);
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

bool MarkPlacer::is_begun(Mark& mark) const {
  if (completion_ >= 1) return true;
  // A layer is laid in passages, from the bottom up. The finer ones are quicker.
  const float knot = 5 * layers_.stroke;
  const float passage =
      0.5F + 0.5F * knotted_noise(key_ + 3 + mark.layer(), mark.at.x / knot, mark.at.y / knot);
  const float rank = (static_cast<float>(mark.order & 15) + mark.chance(2)) / 16;
  const float turn = (static_cast<float>(mark.layer()) + 0.6F * passage + 0.4F * rank) /
                     static_cast<float>(layers_.count);
  const float done = share_within(
      (completion_ - (1 - (1 - turn) * (1 - turn) * (1 - turn / 2)) * (1 - kStrokeTime)) /
      kStrokeTime);
  if (done == 0) return false;
  const float length = std::max(done * mark.half_length, mark.half_width);
  mark.at = mark.point(length - mark.half_length, 0);
  mark.bend *= done * done;
  mark.half_length = length;
  return true;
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
