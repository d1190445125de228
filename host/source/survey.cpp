#include "source/survey.h"

#include <cmath>

#include "chains/chains.h"
#include "core/exact_math.h"
#include "pipeline/pipeline.h"
#include "source/map_stages.h"

namespace morphogen::inline source {
namespace {

template <class Build>
std::vector<ToneMap> maps_from_one(const ToneMap& map, const Context& context, const Build& build) {
  return maps_from({&map, 1}, context, [&](Graph& graph, const std::vector<Plane>& planes) {
    const auto made = build(graph, planes.front());
    return std::vector(made.begin(), made.end());
  });
}

Plane softened(Graph& graph, const Plane& in, double sigma) {
  return widely_blurred(graph, in, std::max(sigma, 0.5));
}

}  // namespace

double shown_side(const ToneMap& map, const Window& window) {
  return std::sqrt(static_cast<double>(map.size.area()) * (window.to.x - window.from.x) *
                   (window.to.y - window.from.y));
}

int percentile(const ToneMap& map, const Window& window, double share) {
  const auto part = [](double from, double to, int size) {
    const int first = std::min(static_cast<int>(from * size), size - 1);
    return Range{first, std::clamp(static_cast<int>(to * size), first + 1, size)};
  };
  const Rect area{part(window.from.x, window.to.x, map.size.width),
                  part(window.from.y, window.to.y, map.size.height)};
  std::vector<int> counts(kWhite + 1);
  run_plainly(
      [&](int x, int y) {
        ++counts[std::clamp<int>(map.tones[size_t{1} * y * map.size.width + x], 0, kWhite)];
      },
      area);
  int tone = 0;
  for (auto left = static_cast<int64_t>(share * static_cast<double>(area.area() - 1));
       (left -= counts[tone]) >= 0;)
    ++tone;
  return tone;
}

Levels automatic_levels(const ToneMap& grey, const Window& window) {
  // So that a glint or a speck does not count.
  constexpr double kClipped = 0.005;
  // A picture with less range than this has none to speak of, and stretching would show its noise.
  constexpr double kLeastRange = 0.125;
  // A darker median is lifted towards this, by at most that gamma.
  constexpr double kDarkestMedian = 0.4;
  constexpr double kGreatestLift = 1.6;
  const auto tone_at = [&](double share) { return 1.0 * percentile(grey, window, share) / kWhite; };
  Levels levels{tone_at(kClipped), tone_at(1 - kClipped)};
  const double median = tone_at(0.5);
  const double lacking = std::max(kLeastRange - (levels.white - levels.black), 0.0);
  levels.black -= lacking * median;
  levels.white += lacking * (1 - median);
  const double stretched =
      std::clamp((median - levels.black) / (levels.white - levels.black), 0.01, kDarkestMedian);
  levels.gamma = std::min(exact::log(stretched) / exact::log(kDarkestMedian), kGreatestLift);
  return levels;
}

ToneMap surround_of(const ToneMap& grey, const Window& window, const Context& context) {
  constexpr double kSigmaInSides = 0.03;
  return maps_from_one(
             grey, context,
             [&](Graph& graph, const Plane& tones) {
               return std::array{softened(graph, tones, kSigmaInSides * shown_side(grey, window))};
             })
      .front();
}

ToneMap busyness_of(const ToneMap& grey, const Window& window, const Context& context) {
  // In sides: enough to quiet grain; and enough that the size of marks can follow the result.
  constexpr double kGrainSigma = 0.002;
  constexpr double kAreaSigma = 0.025;
  // A soft edge, such as an eyelid's, counts nearly as much as one between black and white.
  constexpr double kFaintestEdge = 0.012;
  constexpr double kHalfEdge = 0.035;
  const double side = shown_side(grey, window);
  return maps_from_one(
             grey, context,
             [&](Graph& graph, const Plane& tones) {
               const Plane edges = graph.cells();
               graph.add(stage::EdgeStrength{.tones = softened(graph, tones, kGrainSigma * side),
                                             .edges = edges,
                                             .first = true});
               const auto& saturating = graph.keep(tabulated([&](double edge) {
                 const double standing = std::max(edge * side / 512 - kFaintestEdge, 0.0);
                 return kWhite * standing / (standing + kHalfEdge);
               }));
               const Plane busyness =
                   softened(graph, curved(graph, edges, saturating), kAreaSigma * side);
               // A blur's rounding may go just under 0.
               graph.add(stage::AtLeast{.least = 0, .values = busyness});
               return std::array{busyness};
             })
      .front();
}

ToneMap product_map(const std::vector<Field>& masks, double floor, Size size,
                    const Context& context) {
  const ToneMap white{size, std::vector<int16_t>(size.area(), kWhite)};
  Geometry geometry;
  geometry.stretch = Stretch::over(size);
  std::vector<ToneMap> maps = maps_from_one(white, context, [&](Graph& graph, Plane product) {
    const Plane black = filled(graph, graph.cells(), 0);
    for (const Field& mask : masks)
      product = mixed(graph, black, product, sampled_mask(graph, geometry, mask));
    return std::array{floor > 0 ? stretched(graph, product, floor, 1) : product};
  });
  return std::move(maps.front());
}

std::array<ToneMap, 2> directions_of(const ToneMap& guide, const Context& context) {
  // In sides: a stroke has its way within the first, and a say within a few of the second.
  constexpr double kNearSigma = 0.012;
  constexpr double kFarSigma = 0.04;
  const double nodes = shown_side(guide, {}) / 2;
  std::vector<ToneMap> maps = maps_from_one(guide, context, [&](Graph& graph, const Plane& tones) {
    std::array parts{graph.nodes(1), graph.nodes(1)};
    graph.add(stage::Tensor{
        .tones = softened(graph, tones, 1), .cosine = parts[0], .sine = parts[1], .shift = 1});
    for (Plane& part : parts) {
      const Plane near = softened(graph, part, kNearSigma * nodes);
      part = filled(graph, graph.nodes(1), 0);
      graph.add(stage::AddMultiple{.in = near, .factor = 1, .total = part});
      graph.add(stage::AddMultiple{
          .in = softened(graph, near, kFarSigma * nodes), .factor = 3, .total = part});
    }
    return parts;
  });
  // Marks follow wholly wherever it has this share of its greatest strength.
  constexpr double kFullShare = 0.12;
  const auto length_at = [&](size_t i) { return rough_length(maps[0].tones[i], maps[1].tones[i]); };
  int greatest = kWhite / 100;
  for (size_t i = 0; i < maps[0].tones.size(); ++i) greatest = std::max(greatest, length_at(i));
  for (size_t i = 0; i < maps[0].tones.size(); ++i) {
    const double full = std::max<double>(kStrongestGuide * kFullShare * greatest, length_at(i));
    for (ToneMap& map : maps)
      map.tones[i] = static_cast<int16_t>(std::lround(kWhite * (1 + map.tones[i] / full) / 2));
  }
  return {maps[0], maps[1]};
}

}  // namespace morphogen::inline source
