#include "effects/paint/steering.h"

#include <algorithm>
#include <cmath>
#include <mutex>

#include "core/exact_math.h"
#include "core/threads.h"
#include "growth/birth.h"

namespace morphogen::inline effects {
namespace {

using Lic = stage::LineIntegralConvolution;

// Blurs. The first two are in cells: enough to quiet a sensor's noise, and the finest line that
// survives being drawn out. The rest are in strokes; those of the direction are on nodes.
constexpr double kSoftSigma = 0.9;
constexpr double kBristleSigma = 0.55;
constexpr double kLaneSigma = 0.05;
constexpr double kNearSigma = 0.1;
constexpr double kFarSigma = 0.5;
constexpr double kStrokesInAreaSigma = 3;

/// The length of a step along a streamline, in cells.
constexpr double kStreamlineStep = 1.5;

/// Strokes in an area one stroke square, where it is flat and where it is busiest; and the busyness
/// that is half way.
constexpr double kFewestStarts = 2;
constexpr double kMostStartsInSquare = 7;
constexpr double kMiddlingBusyness = 0.08;

/// An edge of this strength half stands out on a flat ground, and must be stronger by this share of
/// the busyness around it. So texture becomes brushwork, and outlines stay.
constexpr double kLoneEdge = 0.07;
constexpr double kBusynessDiscount = 0.4;

/// The mix where the picture is flat, and what an edge adds to it.
constexpr double kBaseMix = 0.012;
constexpr double kEdgeMix = 0.98;

/// The relief of a bristle and of a lane, for each of their deviations, about a middle height. An
/// edge flattens this much of it, so that no ridge runs across an outline.
constexpr double kBristleRelief = 0.09;
constexpr double kLaneRelief = 0.1;
constexpr double kEdgeFlattening = 0.8;
/// No living cell's relief is 0.
constexpr double kLeastRelief = 0.01;

/// The logarithm of the slowness is this, less so much for each deviation of lane and bristle:
/// growth is some ten times as fast along the best of them.
constexpr double kLogSlowness = 2.6;
constexpr double kLaneSpeed = 1.7;
constexpr double kBristleSpeed = 0.6;
/// An edge is this many times slower again, so that strokes meet there.
constexpr double kEdgeSlowness = 8;
constexpr double kGreatestSlowness = 16000;

/// A stroke's colour is this much lighter or darker than the picture's, at most, and this share of
/// that differs between its channels.
constexpr double kStrokeVariety = 0.15;
constexpr double kHueVariety = 0.3;
/// A stroke's height, and its spine's reach each way in strokes: each a mean and the most either
/// side.
constexpr std::array kStrokeHeight{0.55, 0.3};
constexpr std::array kSpineReach{0.45, 0.2};
/// A spine ends where a channel has changed this much from its middle.
constexpr int kMostColourChange = kWhite / 9;

double smooth_step(double value) {
  const double t = clamp(value, 0.0, 1.0);
  return t * t * (3 - 2 * t);
}

/// Close to e^x from 0 to 3, rising beyond, and cheap.
double rising(double x) {
  const double root = 1 + x / 4 + x * x / 32;
  return root * root * root * root;
}

std::vector<Lic::Heading> streamline_headings() {
  std::vector<Lic::Heading> headings;
  for (int i = 0; i < Lic::kHeadings; ++i) {
    const auto [right, up] = exact::direction(360.0 * i / Lic::kHeadings);
    headings.push_back({static_cast<int16_t>(std::lround(Lic::kCell * kStreamlineStep * right)),
                        static_cast<int16_t>(std::lround(-Lic::kCell * kStreamlineStep * up))});
  }
  return headings;
}

/// Of noise that is blurred and then drawn out. That averages about as many independent values as
/// fit along a streamline, under weights that make one and a half of each step.
double streak_deviation(const BlurTaps& taps, int steps) {
  const double attenuation = noise_attenuation(taps);
  const double values = 1.5 * (steps + 1) * std::min(1.0, kStreamlineStep * attenuation);
  return kSignedLimit / std::sqrt(3.0) * attenuation / std::sqrt(std::max(values, 1.0));
}

int cells_in(double steps) {
  return static_cast<int>(kStreamlineStep * steps) + 1;
}

/// The picture's channels as tones, mirrored above and below.
class MirroredTones final : public PlaneSource {
 public:
  MirroredTones(const RowResampler& picture, int height, int halo)
      : picture_(picture), height_(height), halo_(halo) {}

  void read(std::span<const Plane> planes, Range rows) override {
    const int width = planes.front().width;
    parallel_ranges(rows, 16, [&](Range part) {
      std::vector<uint16_t> samples(size_t{3} * width);
      for (int row = part.begin; row < part.end; ++row) {
        const int y = fold(row - halo_, height_, Edge::mirror);
        picture_.row(y, samples.data());
        for (int c = 0; c < 3; ++c) {
          int16_t* tones = planes[c].row(row);
          for (int x = 0; x < width; ++x)
            tones[x] = static_cast<int16_t>((samples[3 * x + c] * kWhite + 32767) / 65535);
        }
      }
    });
  }

 private:
  const RowResampler& picture_;
  int height_;
  int halo_;
};

}  // namespace

/// The analysis's outputs, in order.
struct Steering::Maps {
  explicit Maps(std::span<const BytePlane> planes)
      : edges(planes[0].as<int16_t>()),
        busyness(planes[1].as<int16_t>()),
        lanes(planes[2].as<int16_t>()),
        bristles(planes[3].as<int16_t>()),
        phase(planes[4].as<int16_t>()),
        colours{planes[5].as<int16_t>(), planes[6].as<int16_t>(), planes[7].as<int16_t>()} {}

  Plane edges;
  Plane busyness;  ///< The mean of the edges nearby.
  Plane lanes;     ///< Broad streaks, down which growth runs.
  Plane bristles;  ///< Fine ones.
  Plane phase;     ///< On nodes of 2 × 2 cells.
  std::array<Plane, 3> colours;
};

MORPHOGEN_CLONED_FOR_AVX2 void Steering::steer_row(const Maps& m, int y, Guide* guides,
                                                   double* chances) const {
  const int row = y + halo_;
  const int16_t* edges = m.edges.row(row);
  const int16_t* busynesses = m.busyness.row(row);
  const int16_t* lanes = m.lanes.row(row);
  const int16_t* bristles = m.bristles.row(row);
  const double lane_deviation = lane_deviation_;
  const double bristle_deviation = bristle_deviation_;
  const double square = stroke_ * stroke_;
  // A few cells at a time into arrays of their own, which the compiler fills with vectors.
  constexpr int kCells = 64;
  std::array<int, kCells> reliefs{};
  std::array<int, kCells> mixes{};
  std::array<int, kCells> slownesses{};
  for (int first = 0; first < grid_.width; first += kCells) {
    const int count = std::min(kCells, grid_.width - first);
    for (int i = 0; i < count; ++i) {
      const int x = first + i;
      const double edge = 1.0 * edges[x] / kWhite;
      const double busyness = 1.0 * busynesses[x] / kWhite;
      const double lane = lanes[x] / lane_deviation;
      const double bristle = bristles[x] / bristle_deviation;
      const double standing = smooth_step(edge / (kLoneEdge + kBusynessDiscount * busyness) - 0.5);
      const double relief =
          0.5 + (kBristleRelief * bristle + kLaneRelief * lane) * (1 - kEdgeFlattening * standing);
      reliefs[i] = static_cast<int>(kFullPigment * clamp(relief, kLeastRelief, 1.0));
      mixes[i] = static_cast<int>(kFullMix * (kBaseMix + kEdgeMix * standing * standing));
      const double slowness =
          rising(max(0.0, kLogSlowness - kLaneSpeed * lane - kBristleSpeed * bristle)) *
          (1 + kEdgeSlowness * standing);
      slownesses[i] = static_cast<int>(
          min(kLeastSlowness * slowness / 2 + kLeastSlowness / 2.0, kGreatestSlowness));
      const double wanted = kFewestStarts + (kMostStartsInSquare - kFewestStarts) * busyness /
                                                (busyness + kMiddlingBusyness);
      // Strokes start in the fast half of the lanes, down which they then run.
      chances[x] = wanted / square * (lane > 0 ? 2.0 : 0.0) * (1 - standing);
    }
    for (int i = 0; i < count; ++i) {
      static_assert(kWhite == 2 * kFullPigment);
      const auto colour = [&](int c) {
        return static_cast<uint16_t>((m.colours[c].at(first + i, row) + 1) / 2);
      };
      guides[first + i] = {{colour(0), colour(1), colour(2), static_cast<uint16_t>(reliefs[i])},
                           static_cast<uint16_t>(mixes[i]),
                           0,
                           static_cast<uint16_t>(slownesses[i])};
    }
  }
}

class Steering::GuideWriter final : public PlaneSink {
 public:
  GuideWriter(const Steering& steering, const FieldGuides& fields, const Findings& findings,
              const Variety& variety)
      : steering_(steering), fields_(fields), findings_(findings), variety_(variety) {}

  void write(std::span<const BytePlane> planes, Range rows) override {
    const Maps maps(planes);
    const int width = steering_.grid_.width;
    parallel_ranges(rows.shifted(-steering_.halo_), 8, [&](Range part) {
      std::vector<Guide> line(width);
      std::vector<double> chances(width);
      std::vector<Start> found;
      for (int y = part.begin; y < part.end; ++y) {
        steering_.steer_row(maps, y, line.data(), chances.data());
        for (int x = 0; x < width; ++x) {
          if (chances[x] > 0)
            steering_.try_start(maps, variety_, {x, y, line[x].target}, chances[x], found);
          fields_.apply(line[x], x, y);
        }
        findings_.guides.write({{0, width}, {y, y + 1}}, line.data(), 0);
        if (findings_.phases == nullptr) continue;
        std::vector<int16_t> phases(width);
        for (int x = 0; x < width; ++x)
          phases[x] = maps.phase.at(x >> 1, (y + steering_.halo_) >> 1);
        findings_.phases->write({{0, width}, {y, y + 1}}, phases.data(), 0);
      }
      const std::lock_guard lock(mutex_);
      if (findings_.starts != nullptr) findings_.starts->add(found);
    });
    if (findings_.starts != nullptr)
      findings_.starts->settle(rows.end - steering_.halo_ - steering_.spine_reach());
  }

 private:
  const Steering& steering_;
  const FieldGuides& fields_;
  const Findings& findings_;
  const Variety& variety_;
  std::mutex mutex_;
};

Steering::Steering(Size grid, double stroke, uint64_t key)
    : grid_(grid),
      stroke_(stroke),
      key_(key),
      soft_(blur_taps(kSoftSigma)),
      area_(blur_taps(stroke / kStrokesInAreaSigma)),
      bristle_(blur_taps(kBristleSigma)),
      lane_(blur_taps(stroke * kLaneSigma)),
      direction_{blur_taps(stroke * kNearSigma), blur_taps(stroke * kFarSigma)},
      streamline_steps_(std::max(2, static_cast<int>(stroke / kStreamlineStep))),
      headings_(streamline_headings()),
      bristle_deviation_(streak_deviation(bristle_, streamline_steps_)),
      lane_deviation_(streak_deviation(lane_, streamline_steps_)),
      rows_{0, grid.height},
      halo_(round_up(margin_of(analysis(0)).y, kLargestNode)),
      pipeline_(analysis(halo_)) {}

void Steering::keep_to(Range rows) {
  const Range analysed = rows.grown(spine_reach()).clipped(grid_.height);
  if (std::exchange(rows_, analysed) != analysed) pipeline_.emplace(analysis(halo_));
}

Graph Steering::analysis(int halo) const {
  Graph graph({grid_.width, grid_.height + 2 * halo}, Edge::mirror);
  const std::array colours{graph.cells(), graph.cells(), graph.cells()};
  graph.input(colours);
  const Plane edges = graph.cells();
  for (int c = 0; c < 3; ++c)
    graph.add(stage::EdgeStrength{.tones = colours[c], .edges = edges, .first = c == 0});
  const Plane busyness = blurred(graph, edges, area_);
  // Green stands for lightness in finding the direction of the forms.
  const Plane phase = edge_directions(graph, blurred(graph, colours[1], soft_), 1, direction_);
  const auto noise = [&](int purpose, const BlurTaps& taps) {
    const auto key = static_cast<uint32_t>(splitmix64(key_ + purpose));
    return blurred(graph, white_noise(graph, key, {{0, -halo}, {}, {}}), taps);
  };
  const Plane lanes = graph.cells();
  const Plane bristles = graph.cells();
  graph.add(stage::LineIntegralConvolution{.noises = {noise(1, lane_), noise(2, bristle_)},
                                           .phase = phase,
                                           .headings = headings_.data(),
                                           .steps = streamline_steps_,
                                           .reach = cells_in(streamline_steps_),

                                           .outs = {lanes, bristles}});

  const int spine = spine_reach();
  const auto output = [](const Plane& plane, int reach = 0) {
    return Graph::Output{plane.as<uint8_t>(), around(reach, reach)};
  };
  graph.output(std::array{output(edges), output(busyness), output(lanes), output(bristles),
                          output(phase, spine / 2 + 1), output(colours[0], spine),
                          output(colours[1], spine), output(colours[2], spine)},
               rows_.shifted(halo));
  return graph;
}

int Steering::spine_reach() const {
  return cells_in(stroke_ * (kSpineReach[0] + kSpineReach[1]) / kStreamlineStep);
}

int64_t Steering::footprint() const {
  // Starts wait for a piece of the output, which has up to this many cells or 32 rows. They are in
  // two vectors, which may be half empty.
  constexpr int64_t kCellsInPiece = 1 << 20;
  const int64_t cells =
      std::min(grid_.area(), kCellsInPiece + int64_t{32 + 2 * spine_reach()} * grid_.width);
  return PlacedStarts::footprint(grid_) +
         2 * int64_t{sizeof(Start)} * (most_starts() / divide_up(grid_.area(), cells));
}

int64_t Steering::most_starts() const {
  return 1 + static_cast<int64_t>(static_cast<double>(grid_.area()) *
                                  std::min(1.0, kMostStartsInSquare / stroke_));
}

int64_t Steering::fewest_starts() const {
  return 1 + static_cast<int64_t>(static_cast<double>(most_starts()) * kFewestStarts /
                                  kMostStartsInSquare / 4);
}

void Steering::draw_spine(const Maps& m, const Start& middle, double reach,
                          std::vector<Start>& starts) const {
  const auto phase_at = [&](int x, int y) { return m.phase.at(x >> 1, (y + halo_) >> 1); };
  starts.push_back(middle);
  for (int way = 0; way < 2; ++way) {
    Lic::Walker walker(middle.x, middle.y, phase_at(middle.x, middle.y), way);
    for (int x = middle.x, y = middle.y, steps = static_cast<int>(reach / kStreamlineStep);
         steps > 0; --steps) {
      walker.step(phase_at(x, y), headings_.data());
      const Cell last{std::exchange(x, walker.x()), std::exchange(y, walker.y())};
      const auto differs = [&](const Plane& colour) {
        return std::abs(colour.at(x, y + halo_) - colour.at(middle.x, middle.y + halo_)) >
               kMostColourChange;
      };
      if (x < 0 || x >= grid_.width || y < 0 || y >= grid_.height ||
          std::any_of(m.colours.begin(), m.colours.end(), differs))
        break;
      starts.push_back({x, y, middle.pigment});
      // A step may pass over a cell, which would show in the relief as a row of stitches.
      if (std::max(std::abs(x - last.x), std::abs(y - last.y)) > 1)
        starts.push_back({(x + last.x) / 2, (y + last.y) / 2, middle.pigment});
    }
  }
}

void Steering::try_start(const Maps& m, const Variety& variety, Start start, double chance,
                         std::vector<Start>& starts) const {
  // The top 24 bits of the noise decide whether a stroke starts, and each lower byte varies it.
  constexpr int kChanceBits = 24;
  const uint64_t noise = pixel_noise(key_ + 3, start.x, start.y);
  if (static_cast<int>(noise >> (64 - kChanceBits)) >= chance * (1 << kChanceBits)) return;
  const auto jitter = [noise](int byte) {
    return static_cast<double>(noise >> (8 * byte) & 255) / 127.5 - 1;
  };
  Pigment& pigment = start.pigment;
  for (int c = 0; c < 3; ++c) {
    // Even black varies, by a quarter of what white would.
    const double stray =
        variety.is_usual
            ? kStrokeVariety * (jitter(3) + kHueVariety * jitter(c))
            : (static_cast<double>(variety.lightness.at(start.x, start.y)) * jitter(3) +
               static_cast<double>(variety.hue.at(start.x, start.y)) * jitter(c)) /
                  65536;
    const double change = stray * (pigment[c] + kFullPigment / 4.0);
    pigment[c] = static_cast<uint16_t>(std::clamp(pigment[c] + change, 0.0, 1.0 * kFullPigment));
  }
  pigment[kRelief] =
      static_cast<uint16_t>(kFullPigment * (kStrokeHeight[0] + kStrokeHeight[1] * jitter(4)));
  draw_spine(m, start, stroke_ * (kSpineReach[0] + kSpineReach[1] * jitter(0)), starts);
}

Steering::Variety Steering::variety_of(const PaintOptions& options, Size grid) {
  const auto view = [&](const std::optional<Field>& field, double usual) {
    return FieldView(field.value_or(Field::constant(usual)).scaled(65536), Stretch::over(grid));
  };
  return {view(options.variety, kStrokeVariety),
          view(options.hue_variety, kStrokeVariety * kHueVariety),
          !options.variety && !options.hue_variety};
}

void Steering::lay_out(const RowResampler& picture, const FieldGuides& fields,
                       const Variety& variety, const Context& context, const Findings& findings) {
  MirroredTones tones(picture, grid_.height, halo_);
  GuideWriter writer(*this, fields, findings, variety);
  pipeline_->run(&tones, writer, context);
  if (findings.starts != nullptr) findings.starts->settle(rows_.end);
}

}  // namespace morphogen::inline effects
