#include "models/halftone/rules/halftone_rule.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include "core/exact_math.h"

namespace morphogen::inline models {

std::vector<BytePlane> HalftoneRule::add_all(Graph& graph, const Geometry& geometry,
                                             std::span<const Channel> channels) const {
  std::vector<BytePlane> pixels;
  for (const Channel& channel : channels) pixels.push_back(add(graph, geometry, channel));
  return pixels;
}

int node_shift_for(double radius) {
  return radius >= 7 ? 3 : radius >= 3.5 ? 2 : 1;
}

BlurTaps node_blur(double sigma, int node_shift) {
  // In nodes: 1/12 for the averaging, and 1/6 for the interpolation.
  constexpr double kResamplingVariance = 0.25;
  constexpr double kLeastVariance = 0.1;
  const double nodes = sigma / (1 << node_shift);
  return blur_taps(std::sqrt(std::max(nodes * nodes - kResamplingVariance, kLeastVariance)));
}

int16_t to_int16(double value) {
  return static_cast<int16_t>(std::lround(std::clamp(value, -32768.0, 32767.0)));
}

ScaleField smoothing_of(const MarkOptions& options) {
  // Any less is lost in the nodes.
  constexpr double kLeast = 0.25;
  const Field& smooth = *options.smooth;
  return ScaleField({options.scale, smooth.varies() ? smooth.between(std::max(smooth.from, kLeast),
                                                                     std::max(smooth.to, kLeast))
                                                    : smooth});
}

Plane broad_for_detail(Graph& graph, const Geometry& geometry, const Field& detail,
                       const Plane& tones, const Plane& broad) {
  return detail.varies() ? mixed(graph, tones, broad, sampled_shares(graph, geometry, detail))
                         : broad;
}

MarkShapes::MarkShapes(const MarkOptions& options, double radius)
    : scale_({options.scale}),
      smoothing_(smoothing_of(options)),
      node_shift_(node_shift_for(radius * std::sqrt(scale_.span()))),
      guide_(options.guide),
      soft_(scale_, [&](double by) { return blur_taps(by * radius / 2); }),
      rounding_(scale_, [&](double by) {
        return 0.25 * radius * (by - 1) > 0.8 ? tone_keeping_taps(0.25 * radius * (by - 1))
                                              : BlurTaps();
      }) {
  for (const int rough : {0, 1}) {
    const int shift = std::min(node_shift_ + rough, std::countr_zero(unsigned{kLargestNode}));
    near_[rough] = {smoothing_, [&](double by) { return node_blur(by * radius, shift); }};
    far_[rough] = {smoothing_,
                   [&](double by) { return node_blur(far_smoothing(by) * radius, shift); }};
  }
  double first_angle = 0;
  if (options.anisotropy < 1 && options.has_one_angle()) {
    first_angle = options.angle->from;
  } else if (options.anisotropy < 1) {
    // A circle would show its corners, and marks that all turn together their jumps.
    const bool is_plain_to_see =
        !guide_.empty() || (options.angle && options.angle->kind >= Field::Kind::around);
    angles_ = options.angles.value_or(is_plain_to_see ? 24 : 8);
    if (options.angle) phases_ = options.angle->scaled(kPhasesInDegree);
  }
  // From one size to the next. Less is lost in the marks' own irregularity.
  // Where sizes follow a map they change within a few marks, and each further size there costs
  // time.
  const double size_step = options.scale.kind == Field::Kind::map ? 0.16 : 0.08;
  const int steps =
      scale_.varies() ? static_cast<int>(std::ceil(exact::log(scale_.span()) / size_step)) : 0;
  for (int step = 0; step <= steps; ++step) {
    for (int i = 0; i < angles_; ++i)
      shapes_.push_back({radius * scale_.at(1.0 * step / std::max(steps, 1)),
                         first_angle + 180.0 * i / angles_ + options.turn});
  }
  if (steps > 0)
    first_kernels_ = tabulated([&](double place) { return angles_ * std::round(place * steps); });
}

Plane MarkShapes::rounded(const Plane& level_set, const Channel& channel) const {
  return scale_.varies() ? channel.blurs.anew(level_set, rounding_) : level_set;
}

Plane MarkShapes::angles(Graph& graph, const Geometry& geometry, const Channel& channel) const {
  const int rough = channel.history.is_carrying() && !geometry.placement.repeats() &&
                            1 << node_shift_ < kLargestNode
                        ? 1
                        : 0;
  const int shift = phases_ ? 0 : node_shift_ + rough;
  SharedBlurs& blurs = channel.blurs;
  const Plane own =
      phases_
          ? sampled(graph, geometry, *phases_)
          : edge_directions(
                graph, blurs.of(channel.guide ? channel.guide : channel.tones, soft_), node_shift_,
                rough, [&](const Plane& part) { return blurs.anew(part, near_[rough]); },
                [&](const Plane& part) { return blurs.anew(part, far_[rough]); });
  const Plane phase = guided(graph, geometry, own, guide_);
  const Plane kernels = graph.cells();
  graph.add(stage::PickKernel{.phase = shift > 0 ? upsampled_rows(graph, phase, shift) : phase,
                              .shift = shift,
                              .angles = angles_,
                              .kernels = kernels});
  return kernels;
}

Plane MarkShapes::kernels(Graph& graph, const Geometry& geometry, const Channel& channel) const {
  const Plane turned = angles_ > 1 ? angles(graph, geometry, channel) : Plane();
  if (!scale_.varies()) return turned;
  const Plane kernels = graph.cells();
  graph.add(stage::LookUpTone{
      .tones = channel.blurs.places(&scale_, 0), .curve = first_kernels_.data(), .out = kernels});
  if (turned) graph.add(stage::AddMultiple{.in = turned, .factor = 1, .total = kernels});
  return kernels;
}

ToneResponse::ToneResponse(double radius, const ScaleField& scale)
    : soft(scale, [&](double by) { return blur_taps(by * radius / 2); }),
      grain(soft),
      broad(scale, [&](double by) { return blur_taps(by * radius); }),
      curve(stage::kCurveSize) {
  grain.is_for_noise = true;
}

double ToneResponse::noise_deviation() const {
  return kWhiteNoiseDeviation * noise_attenuation(grain.levels.front());
}

void ToneResponse::set_curve(const DriveCurve& drive, const std::function<double(double)>& bias) {
  const double deviation = noise_deviation();
  for (int i = 1; i < stage::kCurveSize - 1; ++i) {
    const double tone = static_cast<double>(i) / (stage::kCurveSize - 1);
    const double u = drive ? drive(tone) : tone;
    curve[i] = {to_int16(bias(u)), to_int16(-deviation * exact::normal_quantile(u))};
  }
  curve.front() = {INT16_MIN, INT16_MAX};
  curve.back() = {INT16_MAX, INT16_MIN};
}

Cells ToneResponse::set_up(Graph& graph, const Geometry& geometry, const Channel& channel) const {
  // The steps' own noise takes the keys from 0 up.
  const Plane noise =
      channel.blurs.anew(white_noise(graph, subkey(channel.key, -1), geometry.placement,
                                     channel.history.is_carrying()),
                         grain);
  const Plane soft_tones = channel.blurs.of(channel.tones, soft);
  const Plane broad_tones = broad_for_detail(graph, geometry, detail, channel.tones,
                                             channel.blurs.of(channel.tones, broad));
  const Cells cells{graph.states(), graph.cells()};
  // In a frame that carries on the noise is new, and at full strength would shake the marks.
  const int fixed_noise = channel.history.is_carrying() ? noise_gain * 5 / 8 : noise_gain;
  graph.add(stage::SetUpFromTone{.tones = channel.tones,
                                 .soft = soft_tones,
                                 .broad = broad_tones,
                                 .noise = noise,
                                 .curve = curve.data(),
                                 .detail_gain = detail_gain,
                                 .noise_gain = fixed_noise,
                                 .least_bias = least_bias,
                                 .greatest_bias = greatest_bias,
                                 .bias = cells.bias,
                                 .state = cells.state});
  return cells;
}

}  // namespace morphogen::inline models
