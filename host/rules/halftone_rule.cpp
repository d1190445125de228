#include "rules/halftone_rule.h"

#include <algorithm>
#include <cmath>

#include "core/exact_math.h"

namespace morphogen::inline rules {
namespace {

DirectionBlurs direction_blurs(const MarkOptions& options, double radius, int shift,
                               int coarser_by) {
  const double smooth = *options.smooth;
  return {node_blur(smooth * radius, shift + coarser_by),
          node_blur(far_smoothing(smooth) * radius, shift + coarser_by), coarser_by};
}

}  // namespace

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

Orientation::Orientation(const MarkOptions& options, double radius)
    : node_shift_(node_shift_for(radius)),
      soft_(blur_taps(radius / 2)),
      blurs_(direction_blurs(options, radius, node_shift_, 0)),
      rough_blurs_(
          direction_blurs(options, radius, node_shift_, 1 << node_shift_ < kLargestNode ? 1 : 0)) {
  if (options.anisotropy == 1) {
    angles_ = {0};
  } else if (options.angle && !options.angle->varies()) {
    angles_ = {options.angle->from};
  } else {
    for (int i = 0; i < options.angles; ++i) angles_.push_back(180.0 * i / options.angles);
    if (options.angle) phases_ = options.angle->scaled(kPhasesInDegree);
  }
  for (double& angle : angles_) angle += options.turn;
}

Plane Orientation::kernels(Graph& graph, const Geometry& geometry, const Channel& channel) const {
  if (angles_.size() == 1) return {};
  const bool rough = channel.history.is_carrying();
  const Plane guide =
      channel.blurs.of(channel.guide && !phases_ ? channel.guide : channel.tones, soft_);
  const DirectionBlurs& blurs = rough && !geometry.placement.repeats() ? rough_blurs_ : blurs_;
  const int shift = phases_ ? 0 : node_shift_ + blurs.coarser_by;
  const Plane phase =
      phases_ ? sampled(graph, geometry, *phases_)
              : upsampled_rows(graph, edge_directions(graph, guide, node_shift_, blurs), shift);
  const Plane kernels = graph.cells();
  graph.add(stage::PickKernel{.phase = phase,
                              .shift = shift,
                              .angles = static_cast<int>(angles_.size()),
                              .kernels = kernels});
  return kernels;
}

ToneResponse::ToneResponse(double radius)
    : soft(blur_taps(radius / 2)),
      grain(soft),
      broad(blur_taps(radius)),
      curve(stage::kCurveSize) {}

double ToneResponse::noise_deviation() const {
  return kWhiteNoiseDeviation * noise_attenuation(grain);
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
  const Plane noise = blurred(graph,
                              white_noise(graph, subkey(channel.key, -1), geometry.placement,
                                          channel.history.is_carrying()),
                              grain);
  const Plane soft_tones = channel.blurs.of(channel.tones, soft);
  const Plane broad_tones = channel.blurs.of(channel.tones, broad);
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

}  // namespace morphogen::inline rules
