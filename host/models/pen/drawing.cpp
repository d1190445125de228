#include "models/pen/drawing.h"

#include <array>
#include <bit>

#include "chains/chains.h"
#include "core/noise.h"
#include "models/pen/contours.h"
#include "models/pen/drawing_grid.h"
#include "models/pen/hatching.h"
#include "models/pen/held_planes.h"
#include "vector/tracer.h"

namespace morphogen::inline models {
namespace {

/// A set of strokes that crosses those before it.
struct StrokeSet {
  double most;  ///< The coverage of all the sets so far, at their darkest.
  float least;  ///< Its own least coverage; sparser strokes would look like scratches.
  size_t shortest;
};
constexpr std::array<StrokeSet, 3> kStrokeSets{{{0.55, 0.03F, 5}, {0.84, 0.1F, 4}, {1, 0.15F, 4}}};

/// In pens: the blur of the tones that strokes follow, and of what earlier sets fell short by.
constexpr double kToneBlur = 0.8;
constexpr double kShortfallBlur = 2;
/// And of the tones whose gradient gives the direction.
constexpr double kGradientBlur = 1.5;
constexpr double kUsualHatchAngle = 63;
/// The pens in a radius, which is the unit of --smooth.
constexpr double kPensInRadius = 2;

/// One ink, as it is being drawn.
struct InkSketch {
  explicit InkSketch(Size grid) : tones(grid), inked(grid), coverage(grid) {}

  CellValues tones;
  CellValues inked;
  CellValues coverage;  ///< That the next set is to have.
};

}  // namespace

PenDrawing::PenDrawing(const HalftoneOptions& options, const PictureFormat& source,
                       const Layout& layout, double pen)
    : options_(options), plates_(options, source), pixels_(layout.size) {
  geometry_ = drawing_grid(layout, source.size, pen);
  if (options.angle) phases_ = options.angle->scaled(kPhasesInDegree);
}

/// Its planes are the direction, each ink's tones, and the detail if that varies.
Graph PenDrawing::study() const {
  Graph graph(geometry_.grid, Edge::mirror);
  const std::vector<Plane> source = source_tones(graph, *geometry_.sampling, plates_.channels());
  const Plane mask = options_.mask ? sampled_mask(graph, geometry_, *options_.mask) : Plane();
  Plane phase = phases_ ? sampled(graph, geometry_, *phases_) : graph.cells();
  if (!phases_) {
    const stage::Tensor tensor{
        .tones = widely_blurred(graph, guiding_tones(graph, source), kGradientBlur),
        .cosine = graph.nodes(1),
        .sine = graph.nodes(1),
        .shift = 1};
    graph.add(tensor);
    const Field& smooth = *options_.smooth;
    const auto averaged = [&](const Plane& part, bool is_far) {
      const auto over = [&](double radii) {
        const double nodes = std::max(radii, 0.5) * kPensInRadius / 2;
        return upsampled(graph, widely_blurred(graph, part, is_far ? far_smoothing(nodes) : nodes),
                         1);
      };
      if (!smooth.varies()) return over(smooth.from);
      const Plane share = sampled(graph, geometry_, graph.keep(smooth.spanning(0, kWhite)));
      const Plane least = over(smooth.least());
      return mixed(graph, least, over(smooth.greatest()), share);
    };
    graph.add(stage::Direction{.near_cosine = averaged(tensor.cosine, false),
                               .near_sine = averaged(tensor.sine, false),
                               .far_cosine = averaged(tensor.cosine, true),
                               .far_sine = averaged(tensor.sine, true),
                               .phase = phase});
  }
  std::vector planes{guided(graph, geometry_, phase, options_.guide)};
  for (const Plane& ink : plates_.add(graph, source, mask))
    planes.push_back(widely_blurred(graph, ink, kToneBlur));
  if (options_.detail.varies()) planes.push_back(sampled_shares(graph, geometry_, options_.detail));
  output_planes(graph, planes);
  return graph;
}

/// From an ink's tones, and the bits of what is inked.
Graph PenDrawing::coverage_of_set(int set) const {
  Graph graph(geometry_.grid, Edge::mirror);
  const std::array given{graph.cells(), graph.cells()};
  graph.input(given);
  const double before = set > 0 ? kStrokeSets[set - 1].most : 0;
  const auto covered_up_to = [&](double most) {
    return curved(
        graph, given[0],
        graph.keep(tabulated([&](double tone) { return kWhite * std::min(1 - tone, most); })));
  };
  const stage::InkShortfall shortfall{
      .wanted = covered_up_to(before), .inked = given[1], .out = graph.cells()};
  graph.add(shortfall);
  const stage::CoverageOfSet own{.wanted = covered_up_to(kStrokeSets[set].most),
                                 .before = shortfall.wanted,
                                 .shortfall = widely_blurred(graph, shortfall.out, kShortfallBlur),
                                 .out = graph.cells()};
  graph.add(own);
  output_planes(graph, {own.out});
  return graph;
}

/// The darkest ink follows the forms, and the others are turned from it.
double PenDrawing::turn_of(int ink) const {
  const std::vector<Ink> inks = inking_of(options_.inks, options_.planes()).inks;
  const auto darkest =
      std::ranges::min_element(inks, {}, [](const Ink& one) { return luma_of(one.colour); }) -
      inks.begin();
  const auto count = std::ssize(inks);
  return 90.0 * static_cast<double>((ink + count - darkest) % count) /
         static_cast<double>(std::max<int64_t>(count - 1, 3));
}

Polyline PenDrawing::in_pixels(const PenStroke& stroke, size_t stride) const {
  const auto scaled = [](double place, int cells, int pixels) {
    return static_cast<int>(std::lround(place / cells * pixels * Tracer::kUnits));
  };
  Polyline points(divide_up(stroke.size() - 1, stride) + 1);
  for (size_t i = 0; i < points.size(); ++i) {
    const PenPoint at = stroke[std::min(i * stride, stroke.size() - 1)];
    points[i] = {scaled(at.x, geometry_.grid.width, pixels_.width),
                 scaled(at.y, geometry_.grid.height, pixels_.height)};
  }
  return points;
}

int64_t PenDrawing::plot_bytes() const {
  // Solid black has a little over two cells of stroke in each.
  constexpr int64_t kBytesForCell = 16;
  return kBytesForCell * options_.planes() * geometry_.grid.area();
}

int64_t PenDrawing::held_bytes() const {
  // For each ink: its sketch, its map, and one set of strokes.
  constexpr int64_t kBytesForCell = 6 + 2 + 16;
  return plot_bytes() + (4 + kBytesForCell * options_.planes()) * geometry_.grid.area();
}

int64_t PenDrawing::footprint(const Context& context) const {
  return held_bytes() + std::max(Pipeline(study()).least_bytes(context),
                                 Pipeline(coverage_of_set(1)).least_bytes(context));
}

Plot PenDrawing::draw(ToneReader& tones, const Context& context) const {
  const auto run = [&](Graph graph, PlaneSource& source, std::vector<CellValues*> results,
                       double done) {
    Pipeline pipeline(std::move(graph));
    HeldPlanes sink(std::move(results));
    pipeline.prepare(context, held_bytes() + tones.footprint());
    pipeline.run(&source, sink, context.part(done, done));
  };
  const Size grid = geometry_.grid;
  const int inks = options_.planes();
  CellValues phases(grid);
  CellValues detail(options_.detail.varies() ? grid : Size());
  std::vector<InkSketch> sketches(inks, InkSketch(grid));
  std::vector planes{&phases};
  for (InkSketch& sketch : sketches) planes.push_back(&sketch.tones);
  planes.push_back(&detail);
  run(study(), tones, planes, 0);

  Plot plot{std::vector<std::vector<Polyline>>(inks)};
  for (int set = 0; set < std::ssize(kStrokeSets); ++set) {
    for (InkSketch& sketch : sketches) {
      HeldPlanes given({&sketch.tones, &sketch.inked});
      run(coverage_of_set(set), given, {&sketch.coverage}, (set + 0.3) / kStrokeSets.size());
    }
    parallel_ranges({0, inks}, 1, [&](Range part) {
      for (int ink = part.begin; ink < part.end; ++ink) {
        InkSketch& sketch = sketches[ink];
        StrokeMap map(grid);
        std::vector<PenStroke> strokes;
        if (set == 0) {
          strokes = trace_contours(sketch.tones, options_.detail.varies() ? &detail : nullptr,
                                   static_cast<float>(options_.detail.greatest()), map);
        }
        const size_t contours = strokes.size();
        hatch(
            {phases,
             turn_of(ink) + options_.hatch_angle.value_or(kUsualHatchAngle) * (set == 2 ? -1 : set),
             sketch.coverage, kStrokeSets[set].least, kStrokeSets[set].shortest,
             subkey(subkey(seed_key(options_.seed), ink), set)},
            map, strokes);
        for (size_t i = 0; i < strokes.size(); ++i) {
          if (set + 1 < std::ssize(kStrokeSets)) lay_ink(sketch.inked, strokes[i]);
          plot.layers[ink].push_back(in_pixels(strokes[i], i < contours ? 1 : 2));
        }
      }
    });
  }
  return plot;
}

}  // namespace morphogen::inline models
