#include <algorithm>
#include <numeric>

#include "chains/chains.h"
#include "core/exact_math.h"
#include "core/threads.h"
#include "source/map_stages.h"
#include "source/sitter/sitter_maps.h"
#include "source/survey.h"

namespace morphogen::inline source {

namespace {

using stage::FillHulls;

/// The corners of the least convex polygon round some points, clockwise as seen.
std::vector<PhotoPoint> convex_hull(std::vector<PhotoPoint> points) {
  std::ranges::sort(points, {},
                    [](PhotoPoint point) { return std::pair(point.real(), point.imag()); });
  std::vector<PhotoPoint> hull;
  for (int half = 0; half < 2; ++half, std::ranges::reverse(points)) {
    const size_t start = hull.size();
    for (const PhotoPoint point : points) {
      while (hull.size() >= start + 2 &&
             stepped(std::conj(hull.back() - hull[hull.size() - 2]), point - hull.back()).imag() <=
                 0)
        hull.pop_back();
      hull.push_back(point);
    }
    hull.pop_back();
  }
  return hull;
}

class Hulls {
 public:
  /// It is white up to `white` pixels outside the points' hull, and black from `black`.
  void add(const std::vector<PhotoPoint>& points, double white, double black) {
    const std::vector<PhotoPoint> corners = convex_hull(points);
    if (corners.size() < 3) return;
    const double steepness = (1 << FillHulls::kBits) / std::max(black - white, 1.0);
    const auto add_edge = [&](PhotoPoint inwards, PhotoPoint on) {
      const double at_first_pixel =
          black + stepped(std::conj(inwards), PhotoPoint(0.5, 0.5) - on).real();
      edges_.push_back({std::llround(steepness * inwards.real()),
                        std::llround(steepness * inwards.imag()),
                        std::llround(steepness * at_first_pixel)});
    };
    // These come first, since they soon rule out most pixels; and they blunt a sharp corner.
    for (const PhotoPoint inwards :
         {PhotoPoint(0, 1), PhotoPoint(0, -1), PhotoPoint(1, 0), PhotoPoint(-1, 0)})
      add_edge(inwards, std::ranges::min(corners, {}, [&](PhotoPoint corner) {
                 return stepped(std::conj(inwards), corner).real();
               }));
    for (size_t i = 0; i < corners.size(); ++i) {
      const PhotoPoint along = corners[(i + 1) % corners.size()] - corners[i];
      add_edge(PhotoPoint(-along.imag(), along.real()) / length_of(along), corners[i]);
    }
    ends_.push_back(static_cast<int>(edges_.size()));
  }

  [[nodiscard]] Plane filled_in(Graph& graph) const {
    const Plane out = graph.cells();
    graph.add(FillHulls{.edges = graph.keep(edges_).data(),
                        .edge_count = static_cast<int>(edges_.size()),
                        .ends = graph.keep(ends_).data(),
                        .count = static_cast<int>(ends_.size()),
                        .out = out});
    return out;
  }

  [[nodiscard]] ToneMap map(const Photo& photo, const Context& context) const {
    return maps_from({photo.channels().data(), 1}, context,
                     [&](Graph& graph, const std::vector<Plane>& /*planes*/) {
                       return std::vector{filled_in(graph)};
                     })
        .front();
  }

 private:
  std::vector<FillHulls::Edge> edges_;
  std::vector<int> ends_;
};

/// `white` and `black` are as in `Hulls`, but in a face's sides.
Hulls hulls_of_faces(const std::vector<Face>& faces, double white, double black) {
  Hulls hulls;
  for (const Face& face : faces)
    hulls.add(face.points, white * length_of(face.square.side),
              black * length_of(face.square.side));
  return hulls;
}

/// The first `count` of each face's eyes, nostrils, lips and brows. The rest is as above.
Hulls hulls_of_features(const std::vector<Face>& faces, size_t count, double white, double black) {
  // The mesh's points round each.
  const std::array<std::vector<int>, 6> features{{{33, 160, 158, 133, 153, 144},
                                                  {362, 385, 387, 263, 373, 380},
                                                  {98, 64, 1, 294, 327, 2},
                                                  {61, 39, 0, 269, 291, 405, 17, 181},
                                                  {53, 52, 65, 159},
                                                  {283, 282, 295, 386}}};
  Hulls hulls;
  for (const Face& face : faces) {
    for (const std::vector<int>& feature : std::span(features).first(count)) {
      std::vector<PhotoPoint> points(feature.size());
      std::ranges::transform(feature, points.begin(),
                             [&](int point) { return face.points[point]; });
      hulls.add(points, white * length_of(face.square.side), black * length_of(face.square.side));
    }
  }
  return hulls;
}

/// The places that are joined to `first` by likely ones, which are then no longer `unseen`.
std::vector<int> patch_around(int first, int side, std::vector<bool>& unseen) {
  std::vector<int> patch{first};
  unseen[first] = false;
  for (size_t i = 0; i < patch.size(); ++i) {
    const auto [y, x] = std::div(patch[i], side);
    for (const Cell beside : {Cell{x - 1, y}, Cell{x + 1, y}, Cell{x, y - 1}, Cell{x, y + 1}}) {
      if (!whole({side, side}).holds(beside.x, beside.y) || !unseen[beside.y * side + beside.x])
        continue;
      patch.push_back(beside.y * side + beside.x);
      unseen[patch.back()] = false;
    }
  }
  return patch;
}

/// Judges the pixels within a few `sigma` of the mask's edge by their colours.
Plane matted(Graph& graph, const std::vector<Plane>& colours, const Plane& mask, double sigma) {
  const Plane black = filled(graph, graph.cells(), 0);
  const Plane soft = widely_blurred(graph, mask, 0.6 * sigma);
  stage::Matte matte{.mask = mask,
                     .colours = {colours[0], colours[1], colours[2]},
                     .sides = {},
                     .out = graph.cells()};
  for (int side = 0; side < 2; ++side) {
    stage::Matte::Side& known = matte.sides[side];
    known.sure = side == 0 ? mixed(graph, black, mask, stretched(graph, soft, 0.8, 0.97))
                           : mixed(graph, stretched(graph, soft, 0.2, 0.03), black, mask);
    known.weight = widely_blurred(graph, known.sure, 1.3 * sigma);
    for (int c = 0; c < 3; ++c)
      known.sums[c] =
          widely_blurred(graph, mixed(graph, black, colours[c], known.sure), 1.3 * sigma);
  }
  graph.add(matte);
  return matte.out;
}

}  // namespace

int64_t sitter_bytes() {
  return int64_t{48 + 3 * std::min(thread_count(), 16)} << 20;
}

ToneMap chances_of_people(const Photo& photo, const Networks& networks,
                          const std::vector<Face>& faces) {
  constexpr float kLikely = 0.4F;
  constexpr float kSure = 0.95F;
  constexpr double kLeastSureShare = 0.8;
  const int side = networks.segmenter.side();
  const PhotoPoint size(photo.size().width, photo.size().height);
  const std::vector<float> chances =
      networks.segmenter.run(photo.view(size / 2.0, size.real(), {0, size.imag()}, side, 0))
          .front()
          .values;
  std::vector<bool> has_face(chances.size());
  for (const Face& face : faces) {
    const auto place = [side](double share) {
      return std::clamp(static_cast<int>(share * side), 0, side - 1);
    };
    for (const PhotoPoint point : face.points)
      has_face[place(point.imag() / size.imag()) * side + place(point.real() / size.real())] = true;
  }
  std::vector<bool> unseen(chances.size());
  for (size_t i = 0; i < chances.size(); ++i) unseen[i] = chances[i] > kLikely;
  ToneMap map{{side, side}, std::vector<int16_t>(chances.size())};
  for (int i = 0; i < side * side; ++i) {
    if (!unseen[i]) continue;
    const std::vector<int> patch = patch_around(i, side, unseen);
    const auto sure = std::ranges::count_if(patch, [&](int at) { return chances[at] > kSure; });
    if (static_cast<double>(sure) < kLeastSureShare * static_cast<double>(patch.size()) &&
        std::ranges::none_of(patch, [&](int at) { return has_face[at]; }))
      continue;
    for (const int at : patch) map.tones[at] = static_cast<int16_t>(kWhite * chances[at]);
  }
  return map;
}

ToneMap subject_map(const Photo& photo, const ToneMap& chances, const std::vector<Face>& faces,
                    const Context& context) {
  const double side = side_of(photo.size());
  Geometry geometry;
  geometry.stretch = Stretch::over(photo.size());
  const Field likely{Field::Kind::map, 0, kWhite, std::make_shared<ToneMap>(chances)};
  return maps_from(photo.channels(), context,
                   [&](Graph& graph, const std::vector<Plane>& colours) {
                     const Plane white = filled(graph, graph.cells(), kWhite);
                     const Plane in_faces = hulls_of_faces(faces, -0.1, -0.04).filled_in(graph);
                     Plane mask = stretched(graph, sampled(graph, geometry, likely), 0.4, 0.8);
                     for (const double sigma : {side / 60, side / 150})
                       mask = matted(graph, colours, mixed(graph, mask, white, in_faces),
                                     std::max(sigma, 1.0));
                     return std::vector{mask};
                   })
      .front();
}

ToneMap face_map(const Photo& photo, const std::vector<Face>& faces, const Context& context) {
  return hulls_of_faces(faces, -0.04, 0.02).map(photo, context);
}

ToneMap skin_bounds_map(const Photo& photo, const std::vector<Face>& faces,
                        const Context& context) {
  Hulls hulls = hulls_of_faces(faces, 0.1, 0.2);
  for (const Face& face : faces) {
    std::vector<PhotoPoint> body;
    for (const PhotoPoint corner : {PhotoPoint(-0.3, 0),
                                    {0.3, 0},
                                    {-0.45, 0.7},
                                    {0.45, 0.7},
                                    {-2, 1.2},
                                    {2, 1.2},
                                    {-2, 6},
                                    {2, 6}})
      body.push_back(face.square.middle + corner * length_of(face.square.side));
    hulls.add(body, 0, 0.1 * length_of(face.square.side));
  }
  return hulls.map(photo, context);
}

ToneMap features_map(const Photo& photo, const std::vector<Face>& faces, const Context& context) {
  return hulls_of_features(faces, 4, 0.015, 0.08).map(photo, context);
}

ToneMap drawn_map(const Photo& photo, const std::vector<Face>& faces, const Context& context) {
  constexpr double kOfNoseAndLips = 0.3;
  return maps_from({photo.channels().data(), 1}, context,
                   [&](Graph& graph, const std::vector<Plane>& /*planes*/) {
                     const Plane all = hulls_of_features(faces, 4, 0.01, 0.05).filled_in(graph);
                     const Plane eyes = hulls_of_features(faces, 2, 0.015, 0.05).filled_in(graph);
                     return std::vector{
                         as_tones(graph, 0, {all, kOfNoseAndLips}, {eyes, 1 - kOfNoseAndLips})};
                   })
      .front();
}

std::array<Plane, 2> face_and_features(Graph& graph, Face face, double scale) {
  for (PhotoPoint& point : face.points) point *= scale;
  face.square.side *= scale;
  return {hulls_of_faces({face}, 0.03, 0.12).filled_in(graph),
          hulls_of_features({face}, 6, 0.02, 0.09).filled_in(graph)};
}

Window middle_of(const Face& face, Size photo) {
  const double reach = 0.25 * length_of(face.square.side);
  const auto corner = [&](double by) {
    return RelativePoint{std::clamp((face.square.middle.real() + by) / photo.width, 0.0, 1.0),
                         std::clamp((face.square.middle.imag() + by) / photo.height, 0.0, 1.0)};
  };
  return {corner(-reach), corner(reach)};
}

Levels levels_for_faces(const ToneMap& grey, const Window& window, Size photo,
                        const std::vector<Face>& faces) {
  constexpr double kHighlight = 0.92;
  constexpr double kLeastRange = 0.125;
  // The skin's median goes from the first of these, for the darkest, to the second.
  constexpr double kDarkestSkin = 0.45;
  constexpr double kLightestSkin = 0.72;
  double median = 0;
  double highlight = 0;
  for (const Face& face : faces) {
    const Window middle = middle_of(face, photo);
    median += percentile(grey, middle, 0.5) / (1.0 * kWhite * static_cast<double>(faces.size()));
    highlight = std::max(highlight, 1.0 * percentile(grey, middle, 0.995) / kWhite);
  }
  Levels levels = automatic_levels(grey, window);
  levels.black = std::min(levels.black, median / 2);
  // A white shirt keeps most of its folds.
  const double own_white = std::min(highlight / kHighlight, 1.0);
  levels.white =
      std::max({own_white, 0.15 * own_white + 0.85 * levels.white, levels.black + kLeastRange});
  const double spread =
      std::clamp((median - levels.black) / (levels.white - levels.black), 0.02, 0.98);
  const double wanted =
      kDarkestSkin + (kLightestSkin - kDarkestSkin) * std::min(median / kLightestSkin, 1.0);
  levels.gamma = std::clamp(exact::log(spread) / exact::log(wanted), 0.7, 2.5);
  return levels;
}

}  // namespace morphogen::inline source
