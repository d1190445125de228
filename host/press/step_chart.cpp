#include "press/step_chart.h"
#include "press/lettering.h"

#include <cmath>
#include <string_view>

namespace morphogen::inline press {
namespace {

constexpr int kChartColumns = 7;
constexpr int kChartRows = 3;
constexpr int kChartStep = 5;
/// Lengths are in pitches.
constexpr double kChartMargin = 0.2;
constexpr double kPatchSide = 0.9;
constexpr double kRowPitch = 1.35;
constexpr double kLabelTop = 0.98;
constexpr double kLabelHeight = 0.22;

/// From a point to a digit's one stroke, in the digit's units.
double distance_to_digit(int digit, double x, double y) {
  const std::string_view points = strokes_of_character(U'0' + digit);
  double least = 1e9;
  for (size_t i = 0; i + 3 < points.size(); i += 2) {
    const double px = x - (points[i] - '0');
    const double py = y - (points[i + 1] - '0');
    const double dx = points[i + 2] - points[i];
    const double dy = points[i + 3] - points[i + 1];
    const double t = std::clamp((px * dx + py * dy) / (dx * dx + dy * dy), 0.0, 1.0);
    least = std::min(least, (px - t * dx) * (px - t * dx) + (py - t * dy) * (py - t * dy));
  }
  return std::sqrt(least);
}

/// At a point counted from a patch's corner. `pixel` is a pixel's width.
double ink_at(int percent, double x, double y, double pixel) {
  constexpr double kUnit = kLabelHeight / 8;
  constexpr double kAdvance = 6.5;
  constexpr double kHalfStroke = 0.7;
  if (y < kPatchSide) return x < kPatchSide ? percent / 100.0 : 0;
  const std::string label = std::to_string(percent);
  const double along =
      (x - kPatchSide / 2) / kUnit + kAdvance * static_cast<double>(label.size()) / 2;
  const auto place = static_cast<int>(std::floor(along / kAdvance));
  if (place < 0 || place >= std::ssize(label)) return 0;
  const double distance = distance_to_digit(
      label[place] - '0', along - kAdvance * (place + 0.5) + 2, (y - kLabelTop) / kUnit);
  return std::clamp(0.5 + (kHalfStroke - distance) * kUnit / pixel, 0.0, 1.0);
}

}  // namespace

std::pair<double, double> StepChart::extent(int inks) {
  return {2 * kChartMargin + kChartColumns - 1 + kPatchSide,
          kChartMargin + kRowPitch * kChartRows * inks};
}

StepChart::StepChart(Size size, const Inking& inking, bool cmyk)
    : format_{size, static_cast<int>(inking.inks.size()), 16} {
  format_.inking = inking;
  format_.cmyk = cmyk;
  const auto [width, height] = extent(format_.channels);
  pitch_ = std::min(size.width / width, size.height / height);
}

void StepChart::read(uint8_t* row) {
  std::fill_n(row, format_.row_bytes(), 0);
  const double y = (next_row_++ + 0.5) / pitch_ - kChartMargin;
  const auto line = static_cast<int>(std::floor(y / kRowPitch));
  if (line < 0 || line >= kChartRows * format_.channels) return;
  auto* samples = reinterpret_cast<uint16_t*>(row) + line / kChartRows;
  for (int64_t i = 0; i < format_.size.width; ++i) {
    const double x = (static_cast<double>(i) + 0.5) / pitch_ - kChartMargin;
    const auto column = static_cast<int>(std::floor(x));
    if (column < 0 || column >= kChartColumns) continue;
    const int percent = kChartStep * (line % kChartRows * kChartColumns + column);
    samples[i * format_.channels] = static_cast<uint16_t>(
        std::lround(65535 * ink_at(percent, x - column, y - line * kRowPitch, 1 / pitch_)));
  }
}

}  // namespace morphogen::inline press
