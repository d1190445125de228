#include "press/press_curve.h"

#include <algorithm>

namespace morphogen::inline press {
namespace {

using Reading = PressCurve::Reading;

/// The nearest readings that rise strictly, by pooling adjacent violators.
std::vector<Reading> rising(std::vector<Reading> readings) {
  std::sort(readings.begin(), readings.end(), [](Reading a, Reading b) {
    return a.sent != b.sent ? a.sent < b.sent : a.measured > b.measured;
  });
  std::vector<Reading> pools;
  std::vector<double> counts;
  for (Reading reading : readings) {
    double count = 1;
    // Once the press has filled in, it is the first solid patch that matters.
    if (!pools.empty() && pools.back().measured >= 1 && reading.measured >= 1) continue;
    for (; !pools.empty() && pools.back().measured >= reading.measured; pools.pop_back()) {
      const double share = counts.back() / (counts.back() + count);
      reading = {reading.sent + share * (pools.back().sent - reading.sent),
                 reading.measured + share * (pools.back().measured - reading.measured)};
      count += counts.back();
      counts.pop_back();
    }
    pools.push_back(reading);
    counts.push_back(count);
  }
  return pools;
}

/// Those of a parabola through each three readings, held back as Fritsch and Carlson do so that the
/// cubics between them never fall.
std::vector<double> slopes_at(const std::vector<Reading>& points) {
  const auto width = [&](size_t i) { return points[i + 1].sent - points[i].sent; };
  const auto chord = [&](size_t i) {
    return (points[i + 1].measured - points[i].measured) / width(i);
  };
  const size_t last = points.size() - 1;
  std::vector<double> slopes(points.size(), chord(0));
  for (size_t i = 1; i < last; ++i) {
    const double mean =
        (width(i) * chord(i - 1) + width(i - 1) * chord(i)) / (width(i - 1) + width(i));
    slopes[i] = std::min({mean, 3 * chord(i - 1), 3 * chord(i)});
  }
  slopes[0] = std::max(2 * chord(0) - slopes[1], 0.0);
  slopes[last] = std::max(2 * chord(last - 1) - slopes[last - 1], 0.0);
  return slopes;
}

}  // namespace

PressCurve PressCurve::of_gain(double gain) {
  PressCurve curve;
  double most = 0;
  for (int i = 0; i <= kSteps; ++i) {
    const double sent = 1.0 * i / kSteps;
    curve.printed_.push_back(most = std::max(most, sent + 4 * gain * sent * (1 - sent)));
  }
  return curve;
}

PressCurve PressCurve::through(std::vector<Reading> readings) {
  const auto has = [&](double sent) {
    return std::any_of(readings.begin(), readings.end(), [&](Reading r) { return r.sent == sent; });
  };
  // A press that loses its smallest marks prints nothing up to the last bare patch.
  double bare = 0;
  for (const Reading reading : readings) {
    if (reading.measured <= 0 && reading.sent < 0.5) bare = std::max(bare, reading.sent);
  }
  if (!has(1)) readings.push_back({1, 1});
  std::erase_if(readings, [&](Reading r) { return r.sent <= bare || r.measured <= 0; });
  readings.push_back({bare, 0});
  const std::vector<Reading> points = rising(std::move(readings));
  if (points.size() < 2) return of_gain(0);

  const std::vector<double> slopes = slopes_at(points);
  PressCurve curve;
  size_t at = 0;
  for (int i = 0; i <= kSteps; ++i) {
    const double sent = 1.0 * i / kSteps;
    while (at + 2 < points.size() && points[at + 1].sent < sent) ++at;
    const double width = points[at + 1].sent - points[at].sent;
    const double t = std::clamp((sent - points[at].sent) / width, 0.0, 1.0);
    const double printed = points[at].measured +
                           t * t * (3 - 2 * t) * (points[at + 1].measured - points[at].measured) +
                           width * t * (1 - t) * ((1 - t) * slopes[at] - t * slopes[at + 1]);
    curve.printed_.push_back(std::max(printed, i > 0 ? curve.printed_.back() : 0));
  }
  return curve;
}

double PressCurve::sent_for(double printed) const {
  if (printed <= 0) return 0;
  const auto above = std::lower_bound(printed_.begin() + 1, printed_.end(), printed);
  if (printed >= 1 || above == printed_.end()) return 1;
  return (static_cast<double>(above - printed_.begin()) -
          (*above - printed) / (*above - above[-1])) /
         kSteps;
}

}  // namespace morphogen::inline press
