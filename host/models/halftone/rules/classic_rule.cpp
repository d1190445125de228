// Esteban Hufstedler's rule; docs/halftone.md gives its formula.
#include <algorithm>
#include <bit>
#include <cmath>

#include "core/exact_math.h"
#include "models/halftone/rules/halftone_rule.h"

namespace morphogen::inline models {
namespace {

using stage::ClassicStep;

constexpr int kWeightOne = 1 << ClassicStep::kWeightBits;

/// The drive at which the weight reaches that where the rule begins to oscillate. Darker greys keep
/// that weight, and raise a threshold this steeply instead.
constexpr double kDarkestDrive = 0.22;
constexpr double kShadowSlope = 0.7;

/// The article's fit of coverage to weight, solved for the weight.
double weight_for(double coverage) {
  return (2 - exact::log(coverage)) / 2.6;
}

class ClassicRule final : public HalftoneRule {
 public:
  ClassicRule(const MarkOptions& options, double radius, const DriveCurve& drive)
      : steps_(options.iterations),
        shapes_(options, radius),
        node_shift_(shapes_.node_shift()),
        response_(radius, shapes_.scale()) {
    constexpr double kBlurCutoff = 3;
    for (const MarkShapes::Shape& shape : shapes_.all()) {
      if (options.anisotropy == 1 && shapes_.all().size() == 1) {
        blurs_ = {blur_taps(shape.radius * options.ratio, kBlurCutoff),
                  blur_taps(shape.radius, kBlurCutoff)};
        break;
      }
      const auto gaussian = [&](double sigma) {
        return gaussian_stencil(sigma / options.anisotropy, sigma, shape.angle, kGreatestCutoff);
      };
      activators_.add(gaussian(shape.radius * options.ratio), ClassicStep::kUnit);
      inhibitors_.add(gaussian(shape.radius), ClassicStep::kUnit);
    }
    const double deviation = options.noise * ClassicStep::kAlive;
    noise_height_ = std::max(1, static_cast<int>(std::ceil(deviation)));
    const double fill = deviation / noise_height_;
    noise_chance_ = static_cast<int>(std::lround(kQ15 * fill * fill));

    if (options.weight) {
      weight_ = options.weight->scaled(kWeightOne);
      // The start is white noise, half of it alive.
      response_.grain = {};
      return;
    }
    for (int i = 0; i < stage::kCurveSize; ++i) {
      const double tone = static_cast<double>(i) / (stage::kCurveSize - 1);
      const double u = std::max(drive ? drive(tone) : tone, kDarkestDrive);
      weight_curve_.push_back(to_int16(kWeightOne * weight_for(u)));
    }
    response_.set_curve(drive, [](double u) {
      return ClassicStep::kUnit * kShadowSlope * std::min(0.0, u - kDarkestDrive);
    });
  }

  BytePlane add(Graph& graph, const Geometry& geometry, const Channel& channel) const override {
    const Plane soft = channel.blurs.of(channel.tones, response_.soft);
    const Plane kernels = shapes_.kernels(graph, geometry, channel);
    Cells cells = response_.set_up(graph, geometry, channel);
    cells.kernels = kernels;
    const CarriedMarks carried(graph, channel.history, soft, node_shift_, cells);
    const Plane weight = weight_ ? sampled(graph, geometry, *weight_) : graph.cells();
    if (!weight_)
      graph.add(stage::LookUpTone{.tones = soft, .curve = weight_curve_.data(), .out = weight});

    const int steps = channel.history.steps(steps_);
    const Noises noise = [this, key = channel.key, place = geometry.placement](int index) {
      return stage::StepNoise{.key = subkey(key, index),
                              .height = noise_height_,
                              .chance = noise_chance_,
                              .origin = place.origin,
                              .period = place.period_down.y};
    };
    const Plane level_set = blurs_.empty() ? add_convolutions(graph, cells, weight, noise, steps)
                                           : add_blurs(graph, cells, weight, noise, steps);
    return drawn(graph, geometry.drawing,
                 shapes_.rounded(carried.settled(graph, level_set), channel));
  }

 private:
  using Noises = std::function<stage::StepNoise(int step)>;

  Plane add_convolutions(Graph& graph, const Cells& cells, const Plane& weight, const Noises& noise,
                         int steps) const {
    const StepChain chain(graph, cells, steps);
    graph.repeat(steps, [=, this](Graph& graph, int index) {
      graph.add(ClassicStep{
          chain.step(index), {activators_.view(), inhibitors_.view()}, weight, noise(index)});
    });
    return chain.level_set();
  }

  Plane add_blurs(Graph& graph, const Cells& cells, const Plane& weight, const Noises& noise,
                  int steps) const {
    // A blur's values must span no more than a tone's do.
    const int shift =
        std::bit_width(static_cast<unsigned>(kWhite / (ClassicStep::kAlive + 2 * noise_height_))) -
        1;
    const std::array inputs{graph.cells(), graph.cells()};
    const Plane level_set = graph.cells();
    graph.add(
        stage::AddStepNoise{.state = cells.state, .input = {noise(0), shift}, .out = inputs[0]});
    graph.repeat(steps, [=, this](Graph& graph, int index) {
      const bool is_last = index == steps - 1;
      graph.add(stage::CompareBlurs{.activation = blurred(graph, inputs[index % 2], blurs_[0]),
                                    .inhibition = blurred(graph, inputs[index % 2], blurs_[1]),
                                    .weight = weight,
                                    .bias = cells.bias,
                                    .kernels = cells.kernels,
                                    .input = {noise(index + 1), shift},
                                    .is_last = is_last,
                                    .out = is_last ? level_set : inputs[(index + 1) % 2]});
    });
    return level_set;
  }

  int steps_;
  MarkShapes shapes_;
  int node_shift_;
  ToneResponse response_;
  Bank activators_;
  Bank inhibitors_;
  std::vector<BlurTaps> blurs_;        ///< In their place, for round marks of one size.
  std::vector<int16_t> weight_curve_;  ///< Indexed as the tone curve is.
  std::optional<Field> weight_;        ///< In place of the curve.
  int noise_height_ = 0;
  int noise_chance_ = 0;
};

}  // namespace

const RuleDescriptor* classic_rule() {
  static const RuleDescriptor rule{
      .name = "classic",
      .summary = "the published rule",
      .flags = {"ratio", "angles", "cell", "weight", "noise"},
      .calibration = {{.ramp = {1024, 192}}},
      // It has no feedback to mend its tone, and must keep up by itself.
      .pace = {.steps = 6, .drift = kWhite / 28},
      .cost = {.for_a_cell = 1e-6},
      .make = construct<ClassicRule>};
  return &rule;
}

}  // namespace morphogen::inline models
