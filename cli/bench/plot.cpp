#include <cmath>

#include "core/text.h"
#include "formats.h"

namespace morphogen::cli {
namespace {

// The plot's frame, within a picture of 720 × 440.
constexpr double kPlotLeft = 70;
constexpr double kPlotRight = 640;
constexpr double kPlotTop = 60;
constexpr double kPlotBottom = 385;

/// A logarithmic axis.
struct PlotAxis {
  double least;
  double greatest;
  double from;
  double to;

  [[nodiscard]] double at(double value) const {
    return from + (to - from) * std::log(value / least) / std::log(greatest / least);
  }
};

std::string svg_text(double x, double y, const std::string& attributes, const std::string& words) {
  std::string text =
      "<text x='" + text_of(x, 1) + "' y='" + text_of(y, 1) + "' " + attributes + ">";
  for (const char letter : words)
    text += letter == '<' ? "&lt;" : letter == '&' ? "&amp;" : std::string(1, letter);
  return text + "</text>\n";
}

std::string svg_line(const std::vector<std::pair<double, double>>& points,
                     const std::string& attributes) {
  std::string text = "<polyline fill='none' " + attributes + " points='";
  for (const auto& [x, y] : points) text += text_of(x, 1) + "," + text_of(y, 1) + " ";
  return text + "'/>\n";
}

PlotAxis milliseconds_axis(const BenchRecord& record) {
  PlotAxis axis{INFINITY, 0, kPlotBottom, kPlotTop};
  for (const SweepPoint& point : record.sweep) {
    for (const auto& times : {point.direct, point.fft}) {
      if (!times) continue;
      axis.least = std::min(axis.least, 1000 * times->median / 1.6);
      axis.greatest = std::max(axis.greatest, 1000 * times->median * 1.6);
    }
  }
  return axis;
}

std::string svg_grid(const BenchRecord& record, const PlotAxis& across, const PlotAxis& up) {
  std::string text;
  for (const SweepPoint& point : record.sweep) {
    const double x = across.at(point.radius);
    text += svg_line({{x, kPlotTop}, {x, kPlotBottom}}, "stroke='#e4e4e4'") +
            svg_text(x, kPlotBottom + 18, "text-anchor='middle'", text_of(point.radius));
  }
  for (int power = -3; power <= 6; ++power) {
    for (const int digit : {1, 2, 5}) {
      const double value = digit * std::pow(10, power);
      if (value < up.least || value > up.greatest) continue;
      const double y = up.at(value);
      text +=
          svg_line({{kPlotLeft, y}, {kPlotRight, y}}, "stroke='#e4e4e4'") +
          svg_text(kPlotLeft - 8, y + 4, "text-anchor='end'", text_of(value, std::max(-power, 0)));
    }
  }
  return text;
}

}  // namespace

std::string as_svg(const BenchRecord& record) {
  const PlotAxis across{record.sweep.front().radius / 1.1, record.sweep.back().radius * 1.1,
                        kPlotLeft, kPlotRight};
  const PlotAxis up = milliseconds_axis(record);
  std::string text =
      "<svg xmlns='http://www.w3.org/2000/svg' width='720' height='440' font-family='sans-serif' "
      "font-size='13'>\n<rect width='720' height='440' fill='white'/>\n" +
      svg_text(kPlotLeft, 24, "font-weight='bold'",
               "Milliseconds for '" + record.request.workloads.front() + "' at a size of " +
                   text_of(record.request.sizes.front())) +
      svg_text(kPlotLeft, 44, "", "On " + record.backend) + svg_grid(record, across, up) +
      svg_text((kPlotLeft + kPlotRight) / 2, kPlotBottom + 42, "text-anchor='middle'",
               "Radius, in cells");
  for (const auto& [name, colour, way] :
       {std::tuple{"direct", std::string("#c8501e"), &SweepPoint::direct},
        {"FFT", "#1e64b4", &SweepPoint::fft}}) {
    std::vector<std::pair<double, double>> points;
    for (const SweepPoint& point : record.sweep) {
      if (!(point.*way)) continue;
      const auto [x, y] =
          points.emplace_back(across.at(point.radius), up.at(1000 * (point.*way)->median));
      text += "<circle r='3.5' fill='" + colour + "' cx='" + text_of(x, 1) + "' cy='" +
              text_of(y, 1) + "'/>\n";
    }
    if (points.empty()) continue;
    text +=
        svg_line(points, "stroke-width='2' stroke='" + colour + "'") +
        svg_text(points.back().first + 10, points.back().second + 4, "fill='" + colour + "'", name);
  }
  if (const auto radius = record.crossing()) {
    const double x = across.at(*radius);
    text += svg_line({{x, kPlotTop}, {x, kPlotBottom}}, "stroke='#555' stroke-dasharray='4'") +
            svg_text(x + 6, kPlotTop + 14, "", "FFT from " + text_of(*radius, 1));
  }
  return text + "</svg>\n";
}

}  // namespace morphogen::cli
