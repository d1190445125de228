#include <algorithm>
#include <optional>

#include "core/threads.h"
#include "source/sitter/faces.h"

namespace morphogen::inline source {

namespace {

constexpr size_t kMostFaces = 32;

struct Sighting {
  float sureness = 0;  ///< Above 0, a face is likelier than not.
  Square square;
};

PhotoPoint quarter_turned(PhotoPoint step) {
  return {-step.imag(), step.real()};
}

PhotoPoint unit_of(PhotoPoint step) {
  return length_of(step) > 0 ? step / length_of(step) : PhotoPoint(1);
}

bool are_of_one_face(const Square& one, const Square& other) {
  return length_of(one.middle - other.middle) <
         std::max(length_of(one.side), length_of(other.side)) / 2;
}

std::vector<Sighting> sight_faces(const Photo& photo, const Network& detector, PhotoPoint middle,
                                  double side) {
  const std::vector<Tensor> found =
      detector.run(photo.view(middle, side, {0, side}, detector.side(), -1));
  const double pixel = side / detector.side();
  std::vector<Sighting> sightings;
  int box = 0;
  // Each box is given from its place on one of two grids. Its first two points are the eyes.
  for (const auto& [grid, at_each] : {std::pair{16, 2}, {8, 6}}) {
    for (int i = 0; i < grid * grid * at_each; ++i, ++box) {
      if (found[1].values[box] <= 0) continue;
      const float* values = found[0].at(box, 0);
      const auto [row, column] = std::div(i / at_each, grid);
      const PhotoPoint anchor =
          middle + PhotoPoint((column + 0.5) / grid - 0.5, (row + 0.5) / grid - 0.5) * side;
      sightings.push_back(
          {found[1].values[box],
           {anchor + PhotoPoint(values[0], values[1]) * pixel,
            unit_of({values[6] - values[4], values[7] - values[5]}) * (values[2] * pixel)}});
    }
  }
  return sightings;
}

/// The detector misses a face under a fifth of its square, so unless there is a large one it also
/// looks at overlapping parts.
std::vector<Sighting> sight_all_faces(const Photo& photo, const Network& detector) {
  constexpr double kPartShare = 0.45;
  constexpr double kStepShare = 0.65;
  const Size size = photo.size();
  const double longer = std::max(size.width, size.height);
  std::vector<Sighting> all =
      sight_faces(photo, detector, PhotoPoint(size.width, size.height) / 2.0, longer);
  const double side = kPartShare * longer;
  if (side < detector.side() || std::ranges::any_of(all, [&](const Sighting& one) {
        return length_of(one.square.side) > longer / 5;
      }))
    return all;
  const auto parts = [&](int length) {
    return static_cast<int>(std::ceil(std::max(length - side, 0.0) / (kStepShare * side))) + 1;
  };
  const auto middle = [&](int part, int length) {
    return parts(length) == 1 ? length / 2.0
                              : side / 2 + (length - side) * part / (parts(length) - 1);
  };
  std::vector<std::vector<Sighting>> by_part(size_t{1} * parts(size.width) * parts(size.height));
  parallel_ranges({0, static_cast<int>(by_part.size())}, 1, [&](Range some) {
    for (int i = some.begin; i < some.end; ++i)
      by_part[i] = sight_faces(
          photo, detector,
          {middle(i % parts(size.width), size.width), middle(i / parts(size.width), size.height)},
          side);
  });
  for (const std::vector<Sighting>& some : by_part) all.insert(all.end(), some.begin(), some.end());
  return all;
}

/// Nothing if the mesh sees no face there.
std::optional<Face> fit_mesh(const Photo& photo, const Network& mesh, const Square& square) {
  constexpr double kWithMargins = 1.5;
  const PhotoPoint across = square.side * kWithMargins;
  const std::vector<Tensor> found =
      mesh.run(photo.view(square.middle, across, quarter_turned(across), mesh.side(), 0));
  if (found[1].values.front() <= 0) return std::nullopt;
  Face face;
  for (size_t i = 0; i < Face::kPoints; ++i) {
    const PhotoPoint seen(found[0].values[3 * i], found[0].values[3 * i + 1]);
    face.points.push_back(square.middle + stepped(across, seen / static_cast<double>(mesh.side()) -
                                                              PhotoPoint(0.5, 0.5)));
    face.heights.push_back(-found[0].values[3 * i + 2] * length_of(across) / mesh.side());
  }
  // From one eye's outer corner to the other's.
  const PhotoPoint level = unit_of(face.points[263] - face.points[33]);
  PhotoPoint least(INFINITY, INFINITY);
  PhotoPoint greatest = -least;
  for (const PhotoPoint point : face.points) {
    const PhotoPoint upright = stepped(std::conj(level), point);
    least = {std::min(least.real(), upright.real()), std::min(least.imag(), upright.imag())};
    greatest = {std::max(greatest.real(), upright.real()),
                std::max(greatest.imag(), upright.imag())};
  }
  face.square = {stepped(level, (least + greatest) / 2.0),
                 level * std::max((greatest - least).real(), (greatest - least).imag())};
  return face;
}

}  // namespace

std::vector<Face> find_faces(const Photo& photo, const Networks& networks) {
  std::vector<Sighting> sightings = sight_all_faces(photo, networks.detector);
  std::ranges::stable_sort(sightings, std::greater(), &Sighting::sureness);
  std::vector<Square> tried;
  std::vector<Face> faces;
  for (const Sighting& sighting : sightings) {
    const auto is_this = [&](const Square& other) {
      return are_of_one_face(sighting.square, other);
    };
    if (faces.size() == kMostFaces || std::ranges::any_of(tried, is_this)) continue;
    tried.push_back(sighting.square);
    // The mesh's own square suits it better than the detector's.
    std::optional<Face> face = fit_mesh(photo, networks.mesh, sighting.square);
    if (face) face = fit_mesh(photo, networks.mesh, face->square);
    if (!face) continue;
    tried.push_back(face->square);
    faces.push_back(std::move(*face));
  }
  return faces;
}

double largest_side(const std::vector<Face>& faces) {
  double largest = 0;
  for (const Face& face : faces) largest = std::max(largest, length_of(face.square.side));
  return largest;
}

}  // namespace morphogen::inline source
