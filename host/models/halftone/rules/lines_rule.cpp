// The lines rule; docs/halftone.md describes it.
#include <algorithm>
#include <cmath>
#include <utility>

#include "models/halftone/rules/halftone_rule.h"
#include "models/halftone/rules/waves.h"

namespace morphogen::inline models {
namespace {

/// Blurs, in radii. The lines are drawn to what lies between the first two, and swell with it.
constexpr double kSoftRadii = 0.5;
constexpr double kBroadRadii = 1.5;
constexpr double kTrimRadii = 2;
/// Broader lines leave out the detail that would only fray them.
constexpr double kCoarseningRadii = 0.35;
constexpr int kTrimmingRounds = 4;
constexpr int kSmoothingRounds = 4;
/// The far direction is smooth enough for nodes this much coarser than the wave's.
constexpr int kFarShift = 2;
/// It counts this many times, so that faint grain does not set a plain area swirling.
constexpr int kFarWeight = 3;
/// At the default `detail`. Above the greatest, lines would only be all or nothing.
constexpr double kSharpening = 1.4;
constexpr double kGreatestSharpening = 3;
/// How firmly a wave holds together across its lines at an anisotropy of 1.
constexpr double kMostAcross = 0.8;
/// In degrees, for cyan, magenta, yellow and black. Lines at one angle would make moiré.
constexpr std::array kInkTurns{45.0, 135.0, 90.0, 0.0};
/// A line is traced if it is this many samples wide, whatever its angle.
constexpr double kThinnestTraced = 1.2;
/// The least gap between lines that must stay apart, as a share of their spacing.
constexpr double kGapBetweenStrokes = 0.45;

/// One set of lines, before it has widths.
struct LineSet {
  stage::Lines on_pixel_columns;
  Plane cosine;
  Plane taper;
};

/// All the lines for a channel, or for several that share them.
struct Plate {
  SharedBlurs* blurs = nullptr;
  std::vector<LineSet> sets{};
  stage::ComplexPlane direction{};  ///< On cells.
  std::optional<Ruling> ruling{};
};

class LinesRule final : public HalftoneRule {
 public:
  LinesRule(const MarkOptions& options, double /*radius*/, const DriveCurve& /*drive*/)
      : options_(options),
        detail_(options.detail.greatest() / MarkOptions().detail.from),
        scale_({options.scale}),
        smoothing_(smoothing_of(options)),
        soft_(scale_, [](double by) { return blur_taps(by * kSoftRadii * kLineCellsInRadius); }),
        broad_(scale_, [](double by) { return blur_taps(by * kBroadRadii * kLineCellsInRadius); }),
        trim_(
            scale_,
            [](double by) { return node_blur(by * kTrimRadii * kLineCellsInRadius, kWaveShift); }),
        coarsening_(scale_,
                    [](double by) {
                      return by > 1 ? blur_taps((by - 1) * kCoarseningRadii * kLineCellsInRadius)
                                    : BlurTaps();
                    }),
        near_(smoothing_, [](double by) { return node_blur(by * kLineCellsInRadius, kWaveShift); }),
        far_(smoothing_, [](double by) {
          return node_blur(far_smoothing(by * kLineCellsInRadius), kWaveShift + kFarShift);
        }) {
    if (options.angle) phases_ = options.angle->scaled(kPhasesInDegree);
  }

  BytePlane add(Graph& graph, const Geometry& geometry, const Channel& channel) const override {
    const Steady steady = steadied(graph, channel);
    Plane phase;
    if (channel.guide) {
      const Steady guide =
          steadied(graph, {channel.guide, channel.key, channel.history, channel.blurs});
      phase =
          phases(graph, geometry, channel.blurs.of(guide.tones, soft_), channel, guide.retention);
    }
    return engraved(graph, geometry,
                    lay_out(graph, geometry, channel, steady, options_.turn, phase), steady.tones);
  }

  std::vector<BytePlane> add_all(Graph& graph, const Geometry& geometry,
                                 std::span<const Channel> channels) const override {
    if (channels.size() == 1) return {add(graph, geometry, channels.front())};
    if (channels.size() == kInkTurns.size()) return add_inks(graph, geometry, channels);
    std::vector<BytePlane> pixels;
    // Red, green and blue share their lines, so that a grey stays grey.
    const Plane luma =
        guiding_tones(graph, std::array{channels[0].tones, channels[1].tones, channels[2].tones});
    const Channel shared{luma, channels[0].key, channels[0].history, channels[0].blurs};
    const Plate plate = lay_out(graph, geometry, shared, steadied(graph, shared), 0);
    for (const Channel& channel : channels)
      pixels.push_back(engraved(graph, geometry, plate, steadied(graph, channel).tones));
    return pixels;
  }

 private:
  /// In a video, the tones change only where the picture has.
  struct Steady {
    Plane tones;
    History::Retention retention;
  };

  [[nodiscard]] Steady steadied(Graph& graph, const Channel& channel) const {
    History& history = channel.history;
    if (!history.is_kept()) return {channel.tones, {}};
    const History::Retention retention =
        history.retention(graph, channel.blurs.of(channel.tones, soft_), kWaveShift);
    return {history.keep_unless_held(graph, history.recall(graph, 0, 0, kWhite), channel.tones,
                                     retention),
            retention};
  }

  /// The inks share one direction, each turned from it by its own angle.
  std::vector<BytePlane> add_inks(Graph& graph, const Geometry& geometry,
                                  std::span<const Channel> inks) const {
    std::vector<Steady> steady;
    for (const Channel& ink : inks) steady.push_back(steadied(graph, ink));
    const Plane guide = guiding_tones(
        graph, std::array{steady[0].tones, steady[1].tones, steady[2].tones, steady[3].tones});
    const Plane phase = phases(graph, geometry, inks.back().blurs.of(guide, soft_), inks.back(),
                               steady.back().retention);
    std::vector<BytePlane> pixels;
    pixels.reserve(inks.size());
    for (size_t i = 0; i < inks.size(); ++i)
      pixels.push_back(engraved(graph, geometry,
                                lay_out(graph, geometry, inks[i], steady[i], kInkTurns[i], phase),
                                steady[i].tones));
    return pixels;
  }

  /// On nodes if it follows the picture, and otherwise on cells.
  [[nodiscard]] Plane phases(Graph& graph, const Geometry& geometry, const Plane& soft,
                             const Channel& channel, const History::Retention& retention) const {
    if (phases_) return guided(graph, geometry, sampled(graph, geometry, *phases_), options_.guide);
    History& history = channel.history;
    const Plane cosine = graph.nodes(kWaveShift);
    const Plane sine = graph.nodes(kWaveShift);
    graph.add(stage::Tensor{.tones = soft, .cosine = cosine, .sine = sine, .shift = kWaveShift});
    // On a plain area a camera's noise would turn the direction in every frame, and crumple the
    // lines.
    const Plane near_cosine =
        history.mean_over_frames(graph, channel.blurs.anew(cosine, near_), retention);
    const Plane near_sine =
        history.mean_over_frames(graph, channel.blurs.anew(sine, near_), retention);
    const auto far = [&](const Plane& near) {
      const Plane once =
          upsampled(graph, channel.blurs.anew(node_means(graph, near, kFarShift), far_), kFarShift);
      const Plane weighted = filled(graph, graph.like(once), 0);
      graph.add(stage::AddMultiple{.in = once, .factor = kFarWeight, .total = weighted});
      return weighted;
    };
    const Plane far_cosine = far(near_cosine);
    const Plane far_sine = far(near_sine);
    const Plane phase = graph.nodes(kWaveShift);
    graph.add(stage::Direction{.near_cosine = near_cosine,
                               .near_sine = near_sine,
                               .far_cosine = far_cosine,
                               .far_sine = far_sine,
                               .phase = phase});
    return guided(graph, geometry, phase, options_.guide);
  }

  [[nodiscard]] stage::ComplexPlane direction(Graph& graph, const Plane& phase,
                                              double degrees) const {
    const stage::ComplexPlane vector{graph.like(phase), graph.like(phase)};
    graph.add(
        stage::DirectionVector{.phase = phase,
                               .turn = static_cast<int>(std::lround(degrees * kPhasesInDegree)),
                               .out = vector});
    if (!phases_) return vector;
    return {node_means(graph, vector.real, kWaveShift),
            node_means(graph, vector.imaginary, kWaveShift)};
  }

  /// Without a `phase`, it finds the channel's own.
  [[nodiscard]] Plate lay_out(Graph& graph, const Geometry& geometry, const Channel& channel,
                              const Steady& steady, double degrees, Plane phase = {}) const {
    const Plane soft = channel.blurs.anew(steady.tones, soft_);
    const Plane broad = broad_for_detail(graph, geometry, options_.detail, soft,
                                         channel.blurs.anew(steady.tones, broad_));
    if (!phase) phase = phases(graph, geometry, soft, channel, steady.retention);
    Plate plate{.blurs = &channel.blurs};
    std::optional<Ruling>& ruling = plate.ruling;
    if (options_.form_fields)
      ruling.emplace(graph, geometry, options_, channel.blurs.places(&scale_, 0));
    for (int set = 0; set < (options_.crosshatch ? 2 : 1); ++set) {
      const double turn = degrees + set * options_.hatch_angle.value_or(90);
      WaveOptions wave{
          options_.iterations,      kMostAcross * options_.anisotropy * options_.anisotropy,
          set == 0 ? detail_ : 0,   {},
          subkey(channel.key, set), channel.history.is_carrying()};
      if (options_.has_one_angle() && !scale_.varies()) wave.straight = options_.angle->from + turn;
      const WaveGuide guide{direction(graph, phase, turn),
                            soft,
                            broad,
                            steady.retention,
                            &scale_,
                            &channel.blurs,
                            ruling ? std::optional(ruling->turned(turn)) : std::nullopt};
      const stage::Lines lines = grow_lines(graph, geometry, guide, wave, channel.history);
      const auto widened = [&](const Plane& part) {
        return on_pixel_columns(graph, geometry.drawing, part, -kSignedLimit, kSignedLimit);
      };
      const LineSet& made = plate.sets.emplace_back(
          LineSet{{widened(lines.crest), widened(lines.right), widened(lines.down)},
                  graph.cells(),
                  graph.cells()});
      graph.add(stage::PlaceInWave{.lines = lines, .cosine = made.cosine, .taper = made.taper});
      if (set == 0)
        plate.direction = {upsampled(graph, guide.direction.real, kWaveShift),
                           upsampled(graph, guide.direction.imaginary, kWaveShift)};
    }
    return plate;
  }

  /// The widths of each set, on cells.
  template <int kSets>
  [[nodiscard]] std::vector<Plane> widths(Graph& graph, const Geometry& geometry,
                                          const Plate& plate, const Plane& tones,
                                          const stage::LeastWidths& thinnest) const {
    SharedBlurs& blurs = *plate.blurs;
    Plane smooth = scale_.varies() ? blurs.anew(tones, coarsening_) : tones;
    for (int round = 0; round < kSmoothingRounds; ++round) {
      const Plane before = std::exchange(smooth, graph.cells());
      graph.add(stage::SmoothAlong{.in = before, .direction = plate.direction, .out = smooth});
    }
    if (plate.ruling) smooth = mixed(graph, smooth, tones, plate.ruling->drawn());
    stage::LineWidths<kSets> lay{
        .tones = tones,
        .smooth = smooth,
        .broad =
            broad_for_detail(graph, geometry, options_.detail, smooth, blurs.anew(smooth, broad_)),
        .sharpening = static_cast<int>(256 * std::min(kSharpening * detail_, kGreatestSharpening)),
        .feedback = filled(graph, graph.cells(), 0),
        .uncrossed = plate.ruling ? plate.ruling->uncrossed() : Plane(),
        .thinnest = thinnest,
        .sets = {},
        .excess = {}};
    const Plane total = graph.nodes(kWaveShift);
    std::vector<Plane> widths(kSets);
    for (int round = 0;; ++round) {
      for (int i = 0; i < kSets; ++i)
        lay.sets[i] = {plate.sets[i].cosine, plate.sets[i].taper, widths[i] = graph.cells()};
      lay.excess = graph.cells();
      graph.add(lay);
      if (round == kTrimmingRounds) return widths;
      graph.add(
          stage::Integrate{.excess = blurs.anew(node_means(graph, lay.excess, kWaveShift), trim_),
                           .total = total,
                           .gain = kQ15 - 1,
                           .first = round == 0,
                           .retention = {}});
      lay.feedback = upsampled(graph, total, kWaveShift);
    }
  }

  /// `sample` is the share of the way from one line to the next that a traced sample spans, or 0.
  [[nodiscard]] stage::LeastWidths least_widths(double sample) const {
    const auto width = [](double share) { return static_cast<int>(stage::kAllWhite * share); };
    const double traced = std::min(kThinnestTraced * sample, 0.25);
    const int line = width(std::clamp(options_.thinnest / kLineSpacingRadii, traced, 0.5));
    return {line, options_.lines_stay_apart ? width(kGapBetweenStrokes) : line,
            options_.lines_stay_apart};
  }

  [[nodiscard]] BytePlane engraved(Graph& graph, const Geometry& geometry, const Plate& plate,
                                   Plane tones) const {
    const Drawing& drawing = geometry.drawing;
    if (plate.ruling) tones = plate.ruling->with_features_drawn(tones);
    // The share of the way from one line to the next that a pixel spans.
    const double pixel = 1 / (drawing.cell * kLineCellsInRadius * kLineSpacingRadii);
    const stage::LeastWidths thinnest = least_widths(drawing.as_level_set ? pixel : 0);
    const std::vector<Plane> on_cells = plate.sets.size() == 1
                                            ? widths<1>(graph, geometry, plate, tones, thinnest)
                                            : widths<2>(graph, geometry, plate, tones, thinnest);
    const Size size = drawing.size();
    const BytePlane pixels = drawn_pixels(graph, drawing);
    const auto engraving = [&](size_t set) {
      return stage::Engraving{
          .lines = plate.sets[set].on_pixel_columns,
          .widths = on_pixel_columns(graph, drawing, on_cells[set], 0, stage::kAllWhite),
          .down = drawing.down.view()};
    };
    if (drawing.depth == 1 && !drawing.as_level_set) {
      for (size_t i = 0; i < on_cells.size(); ++i)
        graph.add(stage::EngraveBits{.from = engraving(i), .crosses = i > 0, .out = pixels});
      return pixels;
    }
    if (drawing.as_level_set) {
      const Plane level_set = graph.off_grid(size);
      for (size_t i = 0; i < on_cells.size(); ++i)
        graph.add(stage::Engrave{.from = engraving(i),
                                 .crosses = i > 0,
                                 .level_set = level_set,
                                 .pixel_widths = graph.off_grid(size)});
      graph.add(stage::Draw{.level_set = level_set,
                            .down = {},
                            .depth = drawing.depth,
                            .as_level_set = true,
                            .out = pixels});
      return pixels;
    }
    // With four pixels or fewer to a line, the measured slope is no guide at all.
    const int least_span =
        static_cast<int>(2 * stage::kAllWhite * pixel * std::min(4 * pixel, 1.0) / scale_.span()) +
        1;
    std::array<Plane, 2> drawn;
    for (size_t i = 0; i < on_cells.size(); ++i) {
      const stage::Engrave engrave{.from = engraving(i),
                                   .crosses = false,
                                   .level_set = graph.off_grid(size),
                                   .pixel_widths = graph.off_grid(size)};
      graph.add(engrave);
      graph.add(stage::LineCoverage{.level_set = engrave.level_set,
                                    .widths = engrave.pixel_widths,
                                    .least_span = std::min(least_span, 2 * stage::kAllWhite),
                                    .out = drawn[i] = graph.off_grid(size)});
    }
    if (drawing.depth == 8) {
      graph.add(
          stage::ShareToSamples<uint8_t>{.first = drawn[0], .second = drawn[1], .out = pixels});
    } else {
      graph.add(stage::ShareToSamples<uint16_t>{
          .first = drawn[0], .second = drawn[1], .out = pixels.as<uint16_t>()});
    }
    return pixels;
  }

  MarkOptions options_;
  double detail_;  ///< Against the default.
  std::optional<Field> phases_;
  ScaleField scale_, smoothing_;
  VaryingBlur soft_, broad_, trim_, coarsening_, near_, far_;
};

}  // namespace

const RuleDescriptor* lines_rule() {
  static const RuleDescriptor rule{.name = "lines",
                                   .summary = "an engraving",
                                   .flags = {"detail", "crosshatch", "hatch-angle"},
                                   .wave_cells_in_radius = kLineCellsInRadius,
                                   .finest_radius = 2,
                                   .smooth = 4,
                                   .pace = {.steps = 4, .retention = 0.4},
                                   .cost = {.for_a_pixel = 5e-9},
                                   .make = construct<LinesRule>};
  return &rule;
}

}  // namespace morphogen::inline models
