#include <algorithm>
#include <numeric>

#include "chains/chains.h"
#include "core/exact_math.h"
#include "effect/options.h"
#include "image/tone_reader.h"
#include "source/map_stages.h"
#include "source/sitter/form.h"
#include "source/sitter/sitter_maps.h"
#include "source/survey.h"

namespace morphogen::inline source {

namespace {

using stage::SpreadHeights;

/// A line moves by this share of the height that it climbs.
constexpr double kWrap = 0.42;

/// The face's points that can be seen, evenly thinned out.
std::vector<size_t> spread_points(const Face& face) {
  const double apart = length_of(face.square.side) / 28;
  std::vector<size_t> nearest_first(face.points.size());
  std::iota(nearest_first.begin(), nearest_first.end(), 0);
  std::ranges::stable_sort(nearest_first, std::greater(),
                           [&](size_t i) { return face.heights[i]; });
  std::vector<size_t> kept;
  for (const size_t i : nearest_first) {
    if (std::ranges::none_of(kept, [&](size_t other) {
          return length_of(face.points[i] - face.points[other]) < apart;
        }))
      kept.push_back(i);
  }
  return kept;
}

/// Their heights above the plane that fits them best. So a face that is turned aside still meets
/// its cushion all round.
std::vector<double> levelled_heights(const Face& face, const std::vector<size_t>& points) {
  const auto mean = [&](const auto& of) {
    double sum = 0;
    for (const size_t i : points) sum += of(i);
    return sum / static_cast<double>(points.size());
  };
  const PhotoPoint middle(mean([&](size_t i) { return face.points[i].real(); }),
                          mean([&](size_t i) { return face.points[i].imag(); }));
  const auto x = [&](size_t i) { return (face.points[i] - middle).real(); };
  const auto y = [&](size_t i) { return (face.points[i] - middle).imag(); };
  const auto z = [&](size_t i) { return face.heights[i]; };
  const auto moment = [&](const auto& a, const auto& b) {
    return mean([&](size_t i) { return a(i) * b(i); });
  };
  const double determinant =
      std::max(moment(x, x) * moment(y, y) - moment(x, y) * moment(x, y), 1e-9);
  const double per_x = (moment(x, z) * moment(y, y) - moment(y, z) * moment(x, y)) / determinant;
  const double per_y = (moment(y, z) * moment(x, x) - moment(x, z) * moment(x, y)) / determinant;
  const double rim = mean(z) - 0.06 * length_of(face.square.side);
  std::vector<double> heights(points.size());
  std::ranges::transform(points, heights.begin(),
                         [&](size_t i) { return z(i) - rim - per_x * x(i) - per_y * y(i); });
  return heights;
}

/// `scale` is the nodes in a pixel of the photo, and `tones` those in a pixel of height.
void add_face(Graph& graph, const Face& face, double scale, double tones, const Plane& relief) {
  constexpr int kUnits = 1 << SpreadHeights::kPlaceBits;
  // In the face's sides: a point has most of its say within the first, and none beyond the second.
  constexpr double kNear = 0.06;
  constexpr double kFar = 0.6;
  constexpr double kFullWeight = 1 << 20;
  const std::vector<size_t> points = spread_points(face);
  const std::vector<double> heights = levelled_heights(face, points);
  std::vector<SpreadHeights::Sample> samples;
  for (size_t i = 0; i < points.size(); ++i) {
    const PhotoPoint at = (face.points[points[i]] * scale - PhotoPoint(0.5, 0.5)) * (1.0 * kUnits);
    const auto whole = [](double value) {
      return static_cast<int16_t>(std::lround(std::clamp<double>(value, -kWhite, kWhite)));
    };
    samples.push_back({whole(at.real()), whole(at.imag()), whole(heights[i] * tones)});
  }
  const double side = length_of(face.square.side) * scale;
  const double far = kFar * side * kUnits;
  int coarser_by = 0;
  while (far * far > SpreadHeights::kWeights << coarser_by) ++coarser_by;
  std::vector<int> weights(SpreadHeights::kWeights);
  for (int i = 0; i + 1 < SpreadHeights::kWeights; ++i) {
    const double squared = (i + 0.5) * (1 << coarser_by) / (far * far);
    const double falling = 1 / (1 + squared * (kFar * kFar / (kNear * kNear)));
    weights[i] = static_cast<int>(kFullWeight * falling * falling * std::sqrt(falling) *
                                  std::max(1 - squared, 0.0));
  }
  const auto around = [&](double middle) {
    return Range{static_cast<int>(middle * scale - 1.3 * side),
                 static_cast<int>(middle * scale + 1.3 * side) + 1};
  };
  graph.add(
      SpreadHeights{.samples = graph.keep(std::move(samples)).data(),
                    .count = static_cast<int>(points.size()),
                    .area = {around(face.square.middle.real()), around(face.square.middle.imag())},
                    .weights = graph.keep(std::move(weights)).data(),
                    .coarser_by = coarser_by,
                    .faint = static_cast<int>(0.03 * kFullWeight),
                    .relief = relief});
}

/// Stages on a survey's grid, for a picture of this size. They are given what brings a map to it.
template <class Build>
std::vector<ToneMap> surveyed(Size picture, const Context& context, const Build& build) {
  const Size size = tone_map_size(picture, kSurveyPixels);
  return maps_on(size, context, [&](Graph& graph, const MapSampler& plane_of) {
    return build(graph, side_of(size), plane_of);
  });
}

double usual_tone(const ToneMap& channel, const Face& face) {
  return std::max(percentile(channel, middle_of(face, channel.size), 0.5), 1);
}

}  // namespace

ToneMap relief_of(const ToneMap& subject, const std::vector<Face>& faces, const Context& context) {
  constexpr double kGround = 0.1;  // The rim of a face may lie a little behind it.
  const double photo_side = side_of(subject.size);
  const double face = faces.empty() ? photo_side / 2 : largest_side(faces);
  const double tones = kWhite * kWrap / (kFormShift * photo_side);
  return surveyed(
             subject.size, context,
             [&](Graph& graph, double side, const auto& plane_of) {
               const double scale = side / photo_side / 2;
               const Plane figure = node_means(graph, plane_of(subject), 1);
               Plane relief = filled(graph, graph.nodes(1), static_cast<int>(kGround * kWhite));
               for (const double sigma : {0.12 * face, 0.4 * face}) {
                 const Plane soft = widely_blurred(graph, figure, std::max(sigma * scale, 0.5));
                 relief = as_tones(graph, 0, {relief}, {soft, 0.85 * sigma * tones / kWhite});
               }
               for (const Face& one : faces) add_face(graph, one, scale, tones, relief);
               return std::vector{upsampled(graph, relief, 1)};
             })
      .front();
}

ToneMap skin_of(const Photo& photo, const ToneMap& subject, const std::vector<Face>& faces,
                const Context& context) {
  const ToneMap in_faces = face_map(photo, faces, context);
  const ToneMap bounds = skin_bounds_map(photo, faces, context);
  return surveyed(photo.size(), context,
                  [&](Graph& graph, double side, const auto& plane_of) {
                    if (faces.empty()) return std::vector{plane_of(subject)};
                    const double face = largest_side(faces) * side / side_of(photo.size());
                    const auto softened = [&](const Plane& in, double faces_wide) {
                      return widely_blurred(graph, in, std::max(faces_wide * face, 0.5));
                    };
                    const Plane black = filled(graph, graph.cells(), 0);
                    const Plane green = softened(plane_of(photo.channels()[1]), 0.01);
                    const double usual = usual_tone(photo.channels()[1], faces.front());
                    Plane skin = mixed(
                        graph, black, mixed(graph, black, plane_of(subject), plane_of(bounds)),
                        stretched(graph, green, 0.3 * usual / kWhite, 0.5 * usual / kWhite));
                    // Light and shade keep the proportions of a colour's channels.
                    for (const int c : {0, 2}) {
                      const double proportion =
                          std::min(usual_tone(photo.channels()[c], faces.front()) / usual, 3.0);
                      const Plane apart = as_tones(graph, kWhite / 2.0,
                                                   {softened(plane_of(photo.channels()[c]), 0.01)},
                                                   {green, -proportion});
                      skin = mixed(graph, black, skin,
                                   curved(graph, apart, graph.keep(tabulated([&](double tone) {
                                     const double off =
                                         std::abs(tone - 0.5) / (0.03 + 0.2 * usual / kWhite);
                                     return kWhite * std::clamp(2.5 - 2 * off, 0.0, 1.0);
                                   }))));
                    }
                    const Plane white = filled(graph, graph.cells(), kWhite);
                    skin = softened(mixed(graph, skin, white, plane_of(in_faces)), 0.05);
                    return std::vector{
                        mixed(graph, stretched(graph, skin, 0.4, 0.6), white, plane_of(in_faces))};
                  })
      .front();
}

ToneMap with_plain_scenery(const ToneMap& skin, const Photo& photo, const ToneMap& subject,
                           const Context& context) {
  const ToneMap busyness = busyness_of(photo.channels()[1], {}, context);
  return surveyed(photo.size(), context,
                  [&](Graph& graph, double /*side*/, const auto& plane_of) {
                    const Plane plain = stretched(graph, plane_of(busyness), 0.07, 0.02);
                    return std::vector{mixed(graph, plain, plane_of(skin), plane_of(subject))};
                  })
      .front();
}

FormMaps form_maps(const ToneMap& relief, const ToneMap* wanted, double slant,
                   const Context& context) {
  // In sides. It smooths over the steps of a map of 8 bits.
  constexpr double kSigma = 0.004;
  std::vector<ToneMap> maps =
      surveyed(relief.size, context, [&](Graph& graph, double side, const auto& plane_of) {
        const auto [right, up] = exact::direction(slant);
        const stage::FormDirection direction{
            .relief = as_tones(
                graph, 0, {widely_blurred(graph, plane_of(relief), std::max(kSigma * side, 0.5))}),
            .wanted = wanted != nullptr ? plane_of(*wanted) : filled(graph, graph.cells(), kWhite),
            .normal = {static_cast<int>(stage::kWaveOne * up),
                       static_cast<int>(stage::kWaveOne * right)},
            .gain = static_cast<int>(128 * stage::kWaveOne * kFormShift * side / kWhite),
            .hold = graph.cells(),
            .out = {graph.cells(), graph.cells()}};
        graph.add(direction);
        return std::vector{direction.relief, direction.hold, direction.out.real,
                           direction.out.imaginary};
      });
  using Kind = FieldSource::Kind;
  return {{Kind::relief, maps[0]},
          {Kind::hold, maps[1]},
          {Kind::form_cosine, maps[2]},
          {Kind::form_sine, maps[3]}};
}

}  // namespace morphogen::inline source
