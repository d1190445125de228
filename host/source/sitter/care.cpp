#include "source/sitter/care.h"

#include "chains/chains.h"
#include "core/exact_math.h"
#include "core/threads.h"
#include "image/tone_reader.h"
#include "source/map_stages.h"
#include "source/sitter/sitter_maps.h"
#include "source/survey.h"

namespace morphogen::inline source {
namespace {

Plane greater_of(Graph& graph, const Plane& one, const Plane& other) {
  return as_tones(graph, 0, {one}, {as_tones(graph, 0, {other}, {one, -1})});
}

/// White where there are sharp, strong edges, or a colour unlike all round it.
ToneMap standing_out(const Photo& photo, const Window& window, const Context& context) {
  const std::array<ToneMap, 3>& colours = photo.channels_within(2 * kCarePixels);
  const double side = shown_side(colours[0], window);
  ToneMap map =
      maps_from(colours, context, [&](Graph& graph, const std::vector<Plane>& planes) {
        const auto soft = [&](const Plane& in, double sides) {
          return widely_blurred(graph, in,
                                std::max(sides * side / (1 << graph.shift_of(in).y), 0.5));
        };
        const Plane edges = graph.cells();
        Plane unlike = filled(graph, graph.nodes(1), 0);
        for (int c = 0; c < 3; ++c) {
          graph.add(stage::EdgeStrength{.tones = planes[c], .edges = edges, .first = c == 0});
          const Plane near = soft(node_means(graph, planes[c], 1), 0.012);
          const Plane far = soft(near, 0.09);
          for (const double sign : {-1, 1})
            unlike = greater_of(graph, unlike, as_tones(graph, 0, {near, sign}, {far, -sign}));
        }
        const Plane strong = curved(graph, edges, graph.keep(tabulated([&](double edge) {
          const double standing = std::max(edge * side / 400 - 0.05, 0.0);
          return kWhite * standing / (standing + 0.15);
        })));
        return std::vector{
            as_tones(graph, 0, {soft(node_means(graph, strong, 1), 0.008)}, {unlike, 0.35})};
      }).front();
  // What stands out most is white; but in a plain picture, nothing is.
  const int most = std::max(percentile(map, window, 0.96), kWhite / 5);
  for (int16_t& tone : map.tones)
    tone = static_cast<int16_t>(std::min(kWhite * tone / most, kWhite));
  return map;
}

}  // namespace

int64_t care_bytes() {
  return int64_t{18 + 2 * std::min(thread_count(), 16)} << 20;
}

CareMaps care_maps(const Photo& photo, const std::vector<Face>& faces, const ToneMap* subject,
                   const Window& window, const Context& context) {
  const ToneMap standing = standing_out(photo, window, context);
  const Size size = tone_map_size(photo.size(), kCarePixels);
  const double side = shown_side(photo.channels()[0], window);
  // Beside a face of this share of the side, strokes on skin have their usual length.
  constexpr double kUsualFace = 0.24;
  const auto care_for = [&](double face) {
    return std::clamp(0.5 - exact::log(face / side / kUsualFace) / exact::log(2) / kCareOctaves,
                      0.16, 0.85);
  };
  std::vector<ToneMap> maps = maps_on(size, context, [&](Graph& graph, const auto& plane_of) {
    const double scale = 1.0 * size.width / photo.size().width;
    const auto even = [&](double share) {
      return filled(graph, graph.cells(), static_cast<int>(kWhite * share));
    };
    const Plane out = plane_of(standing);
    Plane care =
        as_tones(graph, 0.16 * kWhite,
                 {curved(graph, out,
                         graph.keep(tabulated([](double t) { return kWhite * t * std::sqrt(t); }))),
                  0.72});
    Plane nearness = even(0.5);
    if (subject != nullptr) {
      const Plane figure = stretched(graph, plane_of(*subject), 0.4, 0.8);
      const double on_figure = std::min(care_for(largest_side(faces)) - 0.05, 0.18);
      care = mixed(
          graph, as_tones(graph, 0, {out, 0.2}), as_tones(graph, on_figure * kWhite, {out, 0.24}),
          stretched(graph, widely_blurred(graph, figure, std::max(0.004 * side * scale, 0.5)), 0,
                    0.6));
      nearness = as_tones(graph, 0, {figure, 0.75});
    }
    for (const Face& face : faces) {
      const double on_skin = care_for(length_of(face.square.side));
      const auto [skin, features] = face_and_features(graph, face, scale);
      care = mixed(graph, care, as_tones(graph, on_skin * kWhite, {out, 0.15}), skin);
      care = mixed(graph, care, even(std::clamp(on_skin + 0.55, 0.82, 1.0)), features);
      nearness = mixed(graph, nearness, even(1), skin);
    }
    return std::vector{care, nearness};
  });
  return {std::move(maps[0]), std::move(maps[1])};
}

}  // namespace morphogen::inline source
