#include "models/halftone/rules/waves.h"

#include <cmath>
#include <tuple>
#include <utility>

#include "core/exact_math.h"

namespace morphogen::inline models {
namespace {

using stage::ComplexPlane;

/// The wave starts on nodes of this shift, where a step carries it furthest.
constexpr int kCoarsestShift = 3;
static_assert(1 << kCoarsestShift <= kLargestNode);
/// Steps without the reaction, which iron out the last kinks and let the height sink near line
/// ends.
constexpr int kRelaxingSteps = 3;
/// A carried wave first takes these. Without the reaction to pin them, forks slide along the lines
/// until the spacing is right again.
constexpr int kEasingSteps = 12;
/// It is given up where they leave it lower than this, over more nodes than a fork takes.
constexpr int kDyingWave = stage::kWaveOne * 3 / 20;
constexpr double kForkSigma = 1.5;
/// At a `pull` of 1, the picture's wave counts this many times a node's whole weight.
constexpr double kPullGain = 4.8;
/// No part of a wave comes near this.
constexpr int kKeptWave = kWhite / 2;

ComplexPlane complex_nodes(Graph& graph, int shift) {
  return {graph.nodes(shift), graph.nodes(shift)};
}

/// The nodes of one size.
class WaveLevel {
 public:
  WaveLevel(Graph& graph, const WaveGuide& guide, int shift, double across)
      : graph_(graph),
        shift_(shift),
        phase_(graph.nodes(shift)),
        node_turn_(static_cast<int>(
            std::lround((1024 << shift) / (kLineCellsInRadius * kLineSpacingRadii)))),
        own_(graph.nodes(shift)) {
    if (const Plane places = guide.blurs->places(guide.scale, shift)) {
      const double finest = (1024 << shift) / (kLineCellsInRadius * kLineSpacingRadii);
      turns_ = curved(
          graph, places,
          graph.keep(tabulated([&](double place) { return finest / guide.scale->at(place); })));
    }
    const auto mean = [&](const Plane& part) {
      return shift == kWaveShift ? part : node_means(graph, part, shift - kWaveShift);
    };
    const Plane cosine = mean(guide.direction.real);
    const Plane sine = mean(guide.direction.imaginary);
    graph.add(stage::Direction{.near_cosine = cosine,
                               .near_sine = sine,
                               .far_cosine = cosine,
                               .far_sine = sine,
                               .phase = phase_});
    // The eight neighbours' weights come to at most 2.5 + 3.5 across, and the node keeps 1.
    const double along = kQ14 / (3.5 + 3.5 * across);
    stage::OwnWeight own{.weights = {}, .own = own_};
    for (int i = 0; i < stage::kLinks; ++i) {
      links_[i] = complex_nodes(graph, shift);
      own.weights[i] = graph.nodes(shift);
      graph.add(stage::LinkNodes{.phase = phase_,
                                 .step = stage::link_step(i),
                                 .node_turn = node_turn_,
                                 .turns = turns_,
                                 .across = static_cast<int>(along * across),
                                 .along = static_cast<int>(along),
                                 .link = links_[i],
                                 .weight = own.weights[i]});
    }
    graph.add(own);
  }

  [[nodiscard]] const Plane& phase() const { return phase_; }

  /// From nodes twice as wide.
  [[nodiscard]] ComplexPlane take(const ComplexPlane& wave, const Plane& wave_phase) const {
    const ComplexPlane out = complex_nodes(graph_, shift_);
    graph_.add(stage::HandOnWave{.wave = wave,
                                 .wave_phase = wave_phase,
                                 .halving = true,
                                 .node_turn = node_turn_,
                                 .turns = turns_,
                                 .phase = phase_,
                                 .out = out});
    return out;
  }

  template <class Step>
  [[nodiscard]] ComplexPlane run(const ComplexPlane& wave, int steps,
                                 const ComplexPlane& pull = {}) const {
    const std::array turns{complex_nodes(graph_, shift_), complex_nodes(graph_, shift_)};
    const Step first{wave, {links_[0], links_[1], links_[2], links_[3]}, own_, pull, turns[0]};
    graph_.repeat(steps, [=](Graph& graph, int index) {
      Step step = first;
      if (index > 0)
        std::tie(step.wave, step.next) = std::pair(turns[(index - 1) % 2], turns[index % 2]);
      graph.add(step);
    });
    return steps > 0 ? turns[(steps - 1) % 2] : wave;
  }

  [[nodiscard]] ComplexPlane no_pull() const {
    const Plane zero = filled(graph_, graph_.nodes(shift_), 0);
    return {zero, zero};
  }

 private:
  Graph& graph_;
  int shift_;
  Plane phase_;
  int node_turn_;
  Plane turns_;
  std::array<ComplexPlane, stage::kLinks> links_;
  Plane own_;
};

/// The turn of straight lines from cell to cell along one axis, over 2^32. A grid that repeats
/// after `period` cells gets a whole number of them.
uint32_t straight_turn(double normal, int period) {
  double turns = normal / (kLineCellsInRadius * kLineSpacingRadii);
  if (period > 0) turns = std::round(turns * period) / period;
  return static_cast<uint32_t>(std::llround(std::ldexp(turns, 32)));
}

ComplexPlane first_wave(Graph& graph, const Geometry& geometry, const WaveOptions& options,
                        const Plane& phase) {
  const int shift = graph.shift_of(phase).y;
  const double degrees = options.straight.value_or(0);
  const auto [right, up] = exact::direction(degrees - 180 * std::floor(degrees / 180));
  const ComplexPlane start = complex_nodes(graph, shift);
  const Placement& placement = geometry.placement;
  graph.add(stage::StartWave{.key = options.key,
                             .placement = placement,
                             .shift = shift,
                             .straight = options.straight.has_value(),
                             .per_x = straight_turn(up, placement.period_across.x),
                             .per_y = straight_turn(right, placement.period_down.y),
                             .out = start,
                             .each_frame = options.each_frame});
  // Rounding may have taken the nodes' direction to the other side of half a turn.
  const int exact_phase =
      static_cast<int>((degrees - 180 * std::floor(degrees / 180)) * kPhasesInDegree);
  const ComplexPlane wave = complex_nodes(graph, shift);
  graph.add(stage::HandOnWave{.wave = start,
                              .wave_phase = filled(graph, graph.nodes(shift), exact_phase),
                              .halving = false,
                              .node_turn = 0,
                              .turns = {},
                              .phase = phase,
                              .out = wave});
  return wave;
}

/// The wave for the `finest` nodes to start from.
ComplexPlane coarse_wave(Graph& graph, const Geometry& geometry, const WaveGuide& guide,
                         const WaveOptions& options, const WaveLevel& finest) {
  ComplexPlane wave;
  Plane phase;
  // Broad lines must agree over a longer way. A tile is a whole number only of the usual nodes.
  const double span = geometry.placement.repeats() ? 1 : guide.scale->span();
  const int coarsest = kCoarsestShift + (span > 1.5 ? 1 : 0) + (span > 3 ? 1 : 0);
  for (int shift = coarsest; shift > kWaveShift; --shift) {
    const WaveLevel level(graph, guide, shift, options.across);
    const bool first = shift == coarsest;
    wave = level.run<stage::GrowWave>(
        first ? first_wave(graph, geometry, options, level.phase()) : level.take(wave, phase),
        first ? 2 * options.steps : options.steps,
        guide.ruling ? guide.ruling->pull(level.phase(), level.no_pull()) : level.no_pull());
    phase = level.phase();
  }
  return finest.take(wave, phase);
}

}  // namespace

stage::Lines grow_lines(Graph& graph, const Geometry& geometry, const WaveGuide& guide,
                        const WaveOptions& options, History& history) {
  const WaveLevel finest(graph, guide, kWaveShift, options.across);
  std::array<History::Memory, 3> kept;
  for (History::Memory& part : kept) part = history.recall(graph, 0, -kKeptWave, kKeptWave);
  ComplexPlane start = coarse_wave(graph, geometry, guide, options, finest);
  if (history.is_carrying()) {
    const ComplexPlane fresh = std::exchange(start, complex_nodes(graph, kWaveShift));
    const auto mean = [&](size_t part) { return node_means(graph, kept[part].before, kWaveShift); };
    graph.add(stage::WaveFromLines{.crest = mean(0),
                                   .right = mean(1),
                                   .down = mean(2),
                                   .phase = finest.phase(),
                                   .retention = guide.retention.nodes,
                                   .fresh = fresh,
                                   .out = start});
    const ComplexPlane eased = finest.run<stage::RelaxWave>(start, kEasingSteps);
    const Plane height = graph.nodes(kWaveShift);
    graph.add(stage::WaveHeight{.wave = eased, .height = height});
    start = complex_nodes(graph, kWaveShift);
    const BlurTaps& taps = graph.keep(blur_taps(kForkSigma));
    graph.add(stage::ReviveWave{.carried = eased,
                                .height = blurred(graph, height, taps),
                                .dying = kDyingWave,
                                .fresh = fresh,
                                .out = start});
  }

  ComplexPlane pull = complex_nodes(graph, kWaveShift);
  Plane scale = guide.blurs->places(guide.scale, kWaveShift);
  if (scale)
    scale =
        curved(graph, scale,
               graph.keep(tabulated([&](double place) { return 256 * guide.scale->at(place); })));
  graph.add(stage::PictureWave{
      .soft = guide.soft,
      .broad = guide.broad,
      .phase = finest.phase(),
      .scale = scale,
      .gain = static_cast<int>(256 * kPullGain * options.pull * stage::kWaveOne / kWhite),
      .strongest = static_cast<int>(kStrongestPull * stage::kWaveOne),
      .out = pull});
  if (guide.ruling) pull = guide.ruling->pull(finest.phase(), pull);
  const ComplexPlane wave = finest.run<stage::RelaxWave>(
      finest.run<stage::GrowWave>(start, history.steps(options.steps), pull), kRelaxingSteps);

  const Plane right = graph.nodes(kWaveShift);
  const Plane down = graph.nodes(kWaveShift);
  graph.add(stage::WaveSlope{
      .imaginary = wave.imaginary, .phase = finest.phase(), .right = right, .down = down});
  const auto settled = [&](size_t part, const Plane& nodes) {
    return history.settle(graph, kept[part], doubled(graph, nodes), guide.retention);
  };
  const stage::Lines lines{settled(0, wave.real), settled(1, right), settled(2, down)};
  return guide.ruling ? guide.ruling->over(lines) : lines;
}

}  // namespace morphogen::inline models
