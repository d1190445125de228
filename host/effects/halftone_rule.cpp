#include "effects/halftone_rule.h"

#include <algorithm>
#include <cmath>

#include "core/exact_math.h"
#include "effects/drawing.h"

namespace morphogen {
namespace {

// The feedback rule's constants; docs/halftone.md gives the formula.
constexpr double kExcessInhibition = 0.3;
constexpr double kSideShare = 0.5;
constexpr double kThreshold = 0.065;
constexpr double kFixedNoise = 0.02;
constexpr double kFeedbackGain = 0.3;
constexpr double kFeedbackRadii = 2.5;
constexpr int kFirstFeedbackStep = 3;
constexpr double kFeedbackCutoff = 3;

/// The structure tensor's two smoothings, in radii.
constexpr double kNearRadii = 2.5;
constexpr double kFarRadii = 12;

/// Enough to round off the field's jumps between kernels, in radii.
constexpr double kSoftness = 0.3;

/// The deviation of the WhiteNoise stage's values.
constexpr double kWhiteNoiseDeviation = (kSignedLimit + 1) / 1.7320508075688772;

int16_t to_int16(double value) {
  return static_cast<int16_t>(std::lround(std::clamp(value, -32768.0, 32767.0)));
}

/// The angles, in degrees, that the bank needs.
std::vector<double> bank_angles(const HalftoneOptions& options) {
  if (options.anisotropy == 1) return {0};
  if (options.angle && !options.angle->varies()) return {options.angle->from};
  std::vector<double> angles(options.angles);
  for (int i = 0; i < options.angles; ++i) angles[i] = 180.0 * i / options.angles;
  return angles;
}

/// A blur on nodes that has this sigma, in cells, together with the averaging into nodes and the
/// interpolation out of them.
BlurTaps node_blur(double sigma, int node_shift) {
  const double nodes = sigma / (1 << node_shift);
  return blur_taps(std::sqrt(std::max(nodes * nodes - 0.25, 0.1)));
}

/// `bias` gives the bias for a drive. Pure black and white are given one that nothing overcomes.
template <class Bias>
void set_curve(PicturePlan& picture, const DriveCurve& drive, const Bias& bias) {
  const double deviation = kWhiteNoiseDeviation * noise_attenuation(picture.grain);
  picture.curve.resize(kCurveSize);
  for (int i = 1; i < kCurveSize - 1; ++i) {
    const double u = drive(static_cast<double>(i) / (kCurveSize - 1));
    picture.curve[i] = {to_int16(bias(u)), to_int16(-deviation * exact::normal_quantile(u))};
  }
  picture.curve.front() = {INT16_MIN, INT16_MAX};
  picture.curve.back() = {INT16_MAX, INT16_MIN};
}

void set_feedback_rule(Plan& plan, const HalftoneOptions& options, double radius,
                       const DriveCurve& drive) {
  // As the ratio nears 1 the two Gaussians nearly cancel, and the other terms must shrink with
  // them.
  const double strength = std::min(1.0, exact::pow(2 * (1 - options.ratio), 1.15));
  // Too much inhibition makes whole areas blink from step to step. Long kernels average away the
  // noise that would break those areas up, so they bear less.
  const double excess = kExcessInhibition * exact::pow(options.anisotropy, 0.3);
  const double inhibition = 1 + excess * strength;
  const double along = radius / options.anisotropy;
  std::vector<Stencil> stencils;
  double mass = 0;
  for (const double angle : bank_angles(options)) {
    const auto gaussian = [angle](double length, double width) {
      return gaussian_stencil(length, width, angle, kFeedbackCutoff);
    };
    // Stretching both Gaussians alike only stretches a maze. Inhibition that is no longer than the
    // activator lies beside a mark and not at its ends, so marks join up into lines.
    stencils.push_back(gaussian(along * options.ratio, radius * options.ratio)
                           .minus(gaussian(along, radius), inhibition * (1 - kSideShare))
                           .minus(gaussian(std::max(along * options.ratio, radius), radius),
                                  inhibition * kSideShare));
    mass = std::max(mass, stencils.back().mass());
  }
  // A little is left over for the taps' rounding.
  const int tap_unit = static_cast<int>(0.95 * kMaxKernelMass / std::max(mass, strength));
  auto bank = std::make_shared<Bank>();
  for (const Stencil& stencil : stencils) bank->add(stencil, tap_unit);
  plan.bank = bank;

  const double unit = tap_unit * strength;
  // The threshold levels off within the noise's reach. Past it, the last marks in a shadow would
  // all die, and the feedback would bring too many back at once.
  set_curve(*plan.picture, drive, [&](double u) {
    const double t = 2 * u - 1;
    return unit * (excess * u + kThreshold * t * (2 - t * t));
  });
  const double deviation = kWhiteNoiseDeviation * noise_attenuation(plan.picture->grain);
  plan.picture->detail_gain = static_cast<int>(std::lround(4096 * options.detail * unit / kWhite));
  plan.picture->noise_gain = static_cast<int>(std::lround(4096 * kFixedNoise * unit / deviation));
  // Marks longer than the feedback's blur overshoot unless it is gentler.
  const double gain = kFeedbackGain * std::min(1.0, std::sqrt(2 * options.anisotropy));
  plan.feedback = {node_blur(kFeedbackRadii * radius, plan.node_shift),
                   to_int16(32768 * gain * unit / (kWhite / 2.0)), kFirstFeedbackStep};
}

void set_classic_rule(Plan& plan, const HalftoneOptions& options, double radius,
                      const DriveCurve& drive) {
  auto activators = std::make_shared<Bank>();
  auto inhibitors = std::make_shared<Bank>();
  for (const double angle : bank_angles(options)) {
    const auto gaussian = [&](double sigma) {
      return gaussian_stencil(sigma / options.anisotropy, sigma, angle, kGreatestCutoff);
    };
    activators->add(gaussian(radius * options.ratio), ClassicPlan::kUnit);
    inhibitors->add(gaussian(radius), ClassicPlan::kUnit);
  }
  plan.bank = activators;
  ClassicPlan& classic = plan.classic.emplace();
  classic.inhibitors = inhibitors;
  const double deviation = options.noise * ClassicPlan::kAlive;
  classic.noise_height = std::max(1, static_cast<int>(std::ceil(deviation)));
  const double fill = deviation / classic.noise_height;
  classic.noise_chance = static_cast<int>(std::lround(32768 * fill * fill));

  if (options.weight) {
    classic.weight = options.weight->scaled(ClassicPlan::kWeightOne);
    // The start is white noise, half of it alive.
    plan.picture->grain.clear();
    plan.picture->curve.assign(kCurveSize, {});
    return;
  }
  // The article's curve, as far as the weight at which the rule begins to oscillate. Darker greys
  // keep that weight and raise a threshold instead.
  constexpr double kDarkest = 0.22;
  constexpr double kSteep = 0.7;
  for (int i = 0; i < kCurveSize; ++i) {
    const double u = std::max(drive(static_cast<double>(i) / (kCurveSize - 1)), kDarkest);
    classic.weight_curve.push_back(to_int16(ClassicPlan::kWeightOne * (2 - exact::log(u)) / 2.6));
  }
  set_curve(*plan.picture, drive,
            [&](double u) { return ClassicPlan::kUnit * kSteep * std::min(0.0, u - kDarkest); });
}

}  // namespace

Plan halftone_rule(const HalftoneOptions& options, double radius, const DriveCurve& drive) {
  Plan plan;
  plan.steps = options.iterations;
  plan.node_shift = radius >= 7 ? 3 : radius >= 3.5 ? 2 : 1;
  plan.picture.emplace();
  plan.picture->soft = blur_taps(radius / 2);
  plan.picture->grain = plan.picture->soft;
  plan.picture->broad = blur_taps(radius);
  if (options.rule == HalftoneRule::feedback) {
    set_feedback_rule(plan, options, radius, drive);
  } else {
    set_classic_rule(plan, options, radius, drive);
  }
  plan.angles = plan.bank->size();
  if (plan.angles > 1 && options.angle) plan.angle = options.angle->scaled(65536.0 / 180);
  if (plan.angles > 1 && !options.angle) {
    plan.follow = {node_blur(kNearRadii * radius, plan.node_shift),
                   node_blur(kFarRadii * radius, plan.node_shift)};
  }
  return plan;
}

void fit_to_layout(Plan& plan, const Layout& layout, Size source, double cell, double radius,
                   int depth) {
  plan.grid = layout.grid(cell);
  plan.stretch = Stretch::over(plan.grid);
  plan.picture->source = source;
  // Texture far finer than a mark would only fray its outline.
  const auto [across, down] =
      fit_axes(layout, source, plan.grid, std::max(1.0, radius / kCellsInRadius));
  plan.picture->across = across;
  plan.picture->down = down;
  plan.drawing = plan_drawing(plan.grid, layout.size, depth, kSoftness * radius);
}

}  // namespace morphogen
