// The feedback rule; docs/halftone.md gives its formula.
#include <algorithm>
#include <cmath>

#include "core/exact_math.h"
#include "core/threads.h"
#include "models/halftone/rules/halftone_rule.h"

namespace morphogen::inline models {
namespace {

/// How far the inhibitor outweighs the activator, when marks are round. More holds tone better.
constexpr double kExcessInhibition = 0.3;
/// The share of the inhibition that lies only beside a mark.
constexpr double kSideShare = 0.5;
/// The threshold at black and white, against a kernel of unit strength.
constexpr double kThreshold = 0.065;
/// Fixed noise, which breaks the ties of a flat grey.
constexpr double kFixedNoise = 0.02;
/// The share of the tone's error that each step takes up, and the blur of that error in radii: wide
/// enough to merge the marks.
constexpr double kFeedbackGain = 0.3;
constexpr double kFeedbackRadii = 2.5;
/// A frame that carries on takes up the error once, with this share of the gain.
constexpr double kCarriedGain = 0.8;
/// For `stage::ResistStretch`: its narrow blur in radii, and the gains that keep the marks' mean
/// size through a zoom.
constexpr double kMarkRadii = 0.85;
constexpr double kSplittingGain = 0.26;
constexpr double kMergingGain = 0.08;
/// Before this step the state is still too like noise for its coverage to mean anything.
constexpr int kFirstFeedbackStep = 3;
/// In sigmas. The feedback mends what the tails would have added.
constexpr double kFeedbackCutoff = 3;
/// A little of a kernel's allowed mass is left over for the taps' rounding.
constexpr double kMassUsed = 0.95;

class FeedbackRule final : public HalftoneRule {
 public:
  FeedbackRule(const MarkOptions& options, double radius, const DriveCurve& drive)
      : steps_(options.iterations),
        with_feedback_(drive != nullptr),
        scale_moves_(options.scale.moves()),
        shapes_(options, radius),
        node_shift_(shapes_.node_shift()),
        response_(radius, shapes_.scale()),
        feedback_blur_(
            shapes_.scale(),
            [&](double by) { return node_blur(kFeedbackRadii * radius * by, node_shift_); }),
        mark_blur_(shapes_.scale(),
                   [&](double by) { return node_blur(kMarkRadii * radius * by, node_shift_); }) {
    // As the ratio nears 1 the two Gaussians nearly cancel, and the other terms must shrink with
    // them. The power fits the kernel's peak gain.
    const double strength = std::min(1.0, exact::pow(2 * (1 - options.ratio), 1.15));
    // Too much inhibition makes whole areas blink from step to step. Long kernels average away the
    // noise that would break those areas up, so they bear less.
    const double excess = kExcessInhibition * exact::pow(options.anisotropy, 0.3);
    const double unit = fill_bank(options, 1 + excess * strength, strength) * strength;

    // The threshold levels off within the noise's reach. Past it, the last marks in a shadow would
    // all die, and the feedback would bring too many back at once.
    response_.set_curve(drive, [&](double u) {
      const double t = 2 * u - 1;
      return unit * (excess * u + kThreshold * t * (2 - t * t));
    });
    constexpr double kGainOne = 1 << stage::SetUpFromTone::kGainBits;
    response_.detail = options.detail;
    response_.detail_gain =
        static_cast<int>(std::lround(kGainOne * options.detail.greatest() * unit / kWhite));
    response_.noise_gain =
        static_cast<int>(std::lround(kGainOne * kFixedNoise * unit / response_.noise_deviation()));
    response_.least_bias = -bank_.greatest_sum() - stage::kMaxFeedback;
    response_.greatest_bias = 1 - bank_.least_sum() + stage::kMaxFeedback;

    // Marks longer than the feedback's blur overshoot unless it is gentler.
    const double gain = kFeedbackGain * std::min(1.0, std::sqrt(2 * options.anisotropy));
    splitting_gain_ = static_cast<int>(kQ15 * kSplittingGain * unit / (kWhite / 2.0));
    merging_gain_ = static_cast<int>(kQ15 * kMergingGain * unit / (kWhite / 2.0));
    feedback_gain_ = to_int16(kQ15 * gain * unit / (kWhite / 2.0));
  }

  BytePlane add(Graph& graph, const Geometry& geometry, const Channel& channel) const override {
    const Plane soft = channel.blurs.of(channel.tones, response_.soft);
    const Plane kernels = shapes_.kernels(graph, geometry, channel);
    Cells cells = response_.set_up(graph, geometry, channel);
    cells.kernels = kernels;
    Feedback feedback{channel.tones,   graph.nodes(node_shift_), node_shift_,
                      &feedback_blur_, feedback_gain_,           kFirstFeedbackStep};
    feedback.places = channel.blurs.places(&shapes_.scale(), node_shift_);
    const CarriedMarks carried(graph, channel.history, soft, node_shift_, cells);
    const History::Memory total = carry_feedback(graph, channel.history, cells, feedback);
    if (scale_moves_) resist_rescaling(graph, channel.history, cells, feedback);
    const Plane level_set = add_steps(graph, bank_, cells, channel.history.steps(steps_),
                                      with_feedback_ ? std::optional(feedback) : std::nullopt);
    channel.history.keep(graph, total, feedback.total);
    return drawn(graph, geometry.drawing,
                 shapes_.rounded(carried.settled(graph, level_set), channel));
  }

 private:
  /// In a video, the thresholds go on from where the last frame left them.
  History::Memory carry_feedback(Graph& graph, History& history, const Cells& cells,
                                 Feedback& feedback) const {
    const auto total =
        history.recall(graph, node_shift_, -stage::kMaxFeedback, stage::kMaxFeedback);
    feedback.stretch = history.stretch(graph, node_shift_);
    if (history.is_carrying()) {
      feedback.mark_blur = &mark_blur_;
      feedback.splitting = splitting_gain_;
      feedback.merging = merging_gain_;
      graph.add(stage::ClearRestarted{.retention = cells.retention, .values = total.before});
      feedback.total = total.before;
      feedback.first_step.reset();
      feedback.gain = static_cast<int>(kCarriedGain * feedback_gain_);
    } else if (history.is_kept() && steps_ <= kFirstFeedbackStep) {
      filled(graph, feedback.total, 0);
    }
    return total;
  }

  /// To its marks, a scale that grows is a scene that is squeezed: they must merge, or they keep
  /// their old spacing.
  void resist_rescaling(Graph& graph, History& history, const Cells& cells,
                        Feedback& feedback) const {
    // The scale lags its running mean by this share once the marks are pressed as hard as they can
    // be.
    constexpr double kFullLag = 0.04;
    const Plane now =
        curved(graph, feedback.places,
               graph.keep(tabulated([](double place) { return place * kWhite / 2; })));
    const Plane mean = history.mean_over_frames(graph, now, {cells.retention, node_shift_});
    if (!feedback.stretch) return;
    // No flow helps them here, so they are pressed harder than in a zoom.
    feedback.merging *= 4;
    // A curve takes tones, so signed values are moved up by half of white.
    const auto limited = [&](const Plane& first, int sign, const Plane& second, double gain) {
      const Plane sum = filled(graph, graph.like(now), kWhite / 2);
      graph.add(stage::AddMultiple{.in = first, .factor = 1, .total = sum});
      graph.add(stage::AddMultiple{.in = second, .factor = sign, .total = sum});
      return curved(graph, sum, graph.keep(tabulated([&](double tone) {
        return kWhite * std::clamp(gain * (tone - 0.5), -0.5, 0.5);
      })));
    };
    feedback.stretch =
        limited(feedback.stretch, 1,
                limited(mean, -1, now, exact::log(shapes_.scale().span()) / kFullLag), 1);
  }

  /// Returns what a weight of 1 is in the taps.
  int fill_bank(const MarkOptions& options, double inhibition, double strength) {
    std::vector<Stencil> stencils;
    double mass = 0;
    for (const MarkShapes::Shape& shape : shapes_.all()) {
      stop_if_cancelled();
      const double radius = shape.radius;
      const double along = radius / options.anisotropy;
      const auto gaussian = [angle = shape.angle](double length, double width) {
        return gaussian_stencil(length, width, angle, kFeedbackCutoff);
      };
      // Stretching both Gaussians alike only stretches a maze. Inhibition that is no longer than
      // the activator lies beside a mark and not at its ends, so marks join up into lines.
      stencils.push_back(gaussian(along * options.ratio, radius * options.ratio)
                             .minus(gaussian(along, radius), inhibition * (1 - kSideShare))
                             .minus(gaussian(std::max(along * options.ratio, radius), radius),
                                    inhibition * kSideShare));
      mass = std::max(mass, stencils.back().mass());
    }
    const int unit = static_cast<int>(kMassUsed * kMaxKernelMass / std::max(mass, strength));
    for (const Stencil& stencil : stencils) bank_.add(stencil, unit);
    return unit;
  }

  int steps_;
  bool with_feedback_;  ///< Calibration measures the rule without it.
  bool scale_moves_;
  MarkShapes shapes_;
  int node_shift_;
  ToneResponse response_;
  Bank bank_;
  VaryingBlur feedback_blur_;
  VaryingBlur mark_blur_;

  int feedback_gain_ = 0;
  int splitting_gain_ = 0;
  int merging_gain_ = 0;
};

}  // namespace

const RuleDescriptor* feedback_rule() {
  static const RuleDescriptor rule{.name = "feedback",
                                   .summary = "mazes and stripes",
                                   .flags = {"ratio", "angles", "cell", "detail"},
                                   // The feedback mends what so small a ramp misses.
                                   .calibration = {{.ramp = {512, 64}, .is_symmetric = true}},
                                   .pace = {.steps = 2, .retention = 0.86},
                                   .make = construct<FeedbackRule>};
  return &rule;
}

}  // namespace morphogen::inline models
