#include "filters/axis.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace morphogen::inline filters {
namespace {

double catmull_rom(double t) {
  if (t < 1) return (1.5 * t - 2.5) * t * t + 1;
  return t < 2 ? ((2.5 - 0.5 * t) * t - 4) * t + 2 : 0;
}

double b_spline(double t) {
  if (t < 1) return (0.5 * t - 1) * t * t + 2.0 / 3;
  return t < 2 ? (2 - t) * (2 - t) * (2 - t) / 6 : 0;
}

Axis copying_axis(int from, int outputs) {
  Axis axis{std::vector<int32_t>(outputs), std::vector<int16_t>(outputs, 1 << kAxisBits), 1};
  std::iota(axis.first.begin(), axis.first.end(), from);
  return axis;
}

/// `cubic` is a function of distance that is 0 from 2 on.
template <class Cubic>
Axis cubic_axis(int inputs, double begin, double end, int outputs, double coarseness,
                const Cubic& cubic) {
  const double stride = (end - begin) / outputs;
  const double width = std::max(stride * coarseness, 1.0);
  const int span = static_cast<int>(std::ceil(4 * width));
  Axis axis;
  axis.taps = std::min(span, inputs);
  axis.first.reserve(outputs);
  axis.weights.reserve(static_cast<size_t>(outputs) * axis.taps);
  std::vector<double> weights(axis.taps);
  for (int i = 0; i < outputs; ++i) {
    const double centre = begin + (i + 0.5) * stride - 0.5;
    const int lowest = static_cast<int>(std::floor(centre - 2 * width)) + 1;
    const int first = std::clamp(lowest, 0, inputs - axis.taps);
    std::fill(weights.begin(), weights.end(), 0);
    for (int input = lowest; input < lowest + span; ++input) {
      weights[std::clamp(input, 0, inputs - 1) - first] += cubic(std::fabs(input - centre) / width);
    }
    const double scale = (1 << kAxisBits) / std::accumulate(weights.begin(), weights.end(), 0.0);
    double wanted = 0;
    int64_t given = 0;
    for (const double weight : weights) {
      wanted += weight * scale;
      axis.weights.push_back(static_cast<int16_t>(std::llround(wanted) - given));
      given += axis.weights.back();
    }
    axis.first.push_back(first);
  }
  return axis;
}

/// The `wanted` outputs of a `period` that repeats after `inputs`, with `offset` added to each
/// input.
Axis repeated(const Axis& period, int inputs, Range wanted, int offset) {
  Axis axis{{}, {}, period.taps};
  for (int i = wanted.begin; i < wanted.end; ++i) {
    const int copy = modulo(i, period.size());
    const Axis one = period.part({copy, copy + 1}, -offset - (i - copy) / period.size() * inputs);
    axis.first.push_back(one.first.front());
    axis.weights.insert(axis.weights.end(), one.weights.begin(), one.weights.end());
  }
  return axis;
}

/// Beyond each end of the inputs, for a spline's taps.
constexpr int kSplineRoom = 4;

}  // namespace

Axis Axis::part(Range outputs, int first_input) const {
  Axis result{{first.begin() + outputs.begin, first.begin() + outputs.end}, {}, taps};
  for (int32_t& input : result.first) input -= first_input;
  if (weights.empty()) return result;
  result.weights.assign(weights.begin() + int64_t{outputs.begin} * taps,
                        weights.begin() + int64_t{outputs.end} * taps);
  return result;
}

int Axis::inputs_for(int outputs) const {
  return outputs <= 0 ? 0 : first[std::min(outputs, size()) - 1] + taps;
}

Axis picture_axis(int inputs, double begin, double end, int outputs, double coarseness) {
  if (coarseness == 1 && end - begin == outputs && begin == std::floor(begin)) {
    return copying_axis(static_cast<int>(begin), outputs);
  }
  return cubic_axis(inputs, begin, end, outputs, coarseness, catmull_rom);
}

Axis cubic_picture_axis(int inputs, double begin, double end, int outputs) {
  return cubic_axis(inputs, begin, end, outputs, 1, catmull_rom);
}

Axis repeating_picture_axis(int inputs, int outputs, Range wanted, double coarseness) {
  const int room = static_cast<int>(2 * coarseness * inputs / outputs) + kSplineRoom;
  return repeated(picture_axis(inputs + 2 * room, room, room + inputs, outputs, coarseness), inputs,
                  wanted, -room);
}

Axis spline_axis(int inputs, int outputs) {
  if (inputs == outputs) return copying_axis(0, outputs);
  return cubic_axis(inputs, 0, inputs, outputs, 1, b_spline);
}

Axis repeating_spline_axis(int inputs, int outputs, int margin) {
  if (inputs == outputs) return copying_axis(margin - 1, outputs + 2);
  return repeating_inner_spline_axis(inputs, outputs, margin);
}

Axis blended_axis(int inputs, int outputs, double smoothness, Edge edge) {
  const auto cubic = [smoothness](double t) {
    return catmull_rom(t) + smoothness * (b_spline(t) - catmull_rom(t));
  };
  if (edge == Edge::mirror) return cubic_axis(inputs, 0, inputs, outputs, 0, cubic);
  return repeated(
      cubic_axis(inputs + 2 * kSplineRoom, kSplineRoom, kSplineRoom + inputs, outputs, 0, cubic),
      inputs, {0, outputs}, -kSplineRoom);
}

Axis inner_spline_axis(int inputs, int outputs, int margin) {
  return cubic_axis(inputs + 2 * margin, margin, margin + inputs, outputs, 0, b_spline);
}

Axis repeating_inner_spline_axis(int inputs, int outputs, int margin) {
  return repeated(inner_spline_axis(inputs, outputs, kSplineRoom), inputs, {-1, outputs + 1},
                  margin - kSplineRoom);
}

}  // namespace morphogen::inline filters
