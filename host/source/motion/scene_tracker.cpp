#include "source/motion/scene_tracker.h"

namespace morphogen::inline source {
namespace {

using Step = WayBack::Step;
using Cells = std::complex<double>;

constexpr int kFramesToAnAnchor = 12;

/// A pan, a zoom and a turn, in cells: the step at a place is `shift + spread * place`.
struct Camera {
  Cells shift;
  Cells spread;
};

/// How well a few samples round a place fix its motion: near 0 in a plain area or on a straight
/// edge, and near 1 at a corner.
double firmness_at(const ToneMap& grey, Step place) {
  constexpr double kHalfFirm = 0.02 * kWhite * 0.02 * kWhite;
  const Size size = grey.size;
  const auto tone = [&](int x, int y) {
    return 1.0 * grey.tones[size_t{1} * std::clamp(y, 0, size.height - 1) * size.width +
                            std::clamp(x, 0, size.width - 1)];
  };
  double xx = 1;
  double xy = 0;
  double yy = 1;
  for (int i = 0; i < 16; ++i) {
    const int x = static_cast<int>(1.0 * place.real() * size.width) + i % 4 * 2 - 3;
    const int y = static_cast<int>(1.0 * place.imag() * size.height) + i / 4 * 2 - 3;
    const double across = tone(x + 1, y) - tone(x - 1, y);
    const double down = tone(x, y + 1) - tone(x, y - 1);
    xx += across * across;
    xy += across * down;
    yy += down * down;
  }
  const double weakest = (xx * yy - xy * xy) / (xx + yy) / 16;
  return weakest * weakest / (weakest * weakest + kHalfFirm * kHalfFirm);
}

/// A step that lies within about a cell of the camera's becomes that.
WayBack steadied(const WayBack& flow, const ToneMap& grey) {
  const Size size = grey.size;
  std::vector<double> firmness;
  flow.for_each([&](Step place, Step /*step*/) { firmness.push_back(firmness_at(grey, place)); });
  const auto in_cells = [size](Step step) {
    return Cells(1.0 * step.real() * size.width, 1.0 * step.imag() * size.height);
  };
  Camera camera;
  const auto trust = [&](Step place, Step step, double reach) {
    const Cells miss = in_cells(step) - camera.shift - camera.spread * in_cells(place);
    const double far = (miss.real() * miss.real() + miss.imag() * miss.imag()) / (reach * reach);
    return 1 / (1 + far * far);
  };
  // Least squares, in which what moves otherwise counts less each time.
  for (const double reach : {1e6, 16.0, 8.0, 4.0, 2.0, 1.0, 0.5, 0.25, 0.25}) {
    double total = 0;
    double squares = 0;
    Cells places;
    Cells steps;
    Cells products;
    auto firm = firmness.begin();
    flow.for_each([&](Step place, Step step) {
      const double weight = *firm++ * trust(place, step, reach);
      const Cells at = in_cells(place);
      total += weight;
      squares += weight * (at.real() * at.real() + at.imag() * at.imag());
      places += weight * at;
      steps += weight * in_cells(step);
      products += weight * std::conj(at) * in_cells(step);
    });
    const double variance = squares - (std::conj(places) * places).real() / total;
    camera.spread =
        variance > total ? (products - std::conj(places) * steps / total) / variance : 0;
    camera.shift = (steps - camera.spread * places) / total;
  }
  return flow.changed([&](Step place, Step step) {
    const Cells own = camera.shift + camera.spread * in_cells(place);
    const Step cameras(static_cast<float>(own.real() / size.width),
                       static_cast<float>(own.imag() / size.height));
    return step + (cameras - step) * static_cast<float>(trust(place, step, 0.75));
  });
}

}  // namespace

WayBack SceneTracker::next(const ToneMap& grey, bool follows, const Context& context) {
  const WayBack step = flow_.next(grey, follows, context);
  WayBack way;
  if (follows) {
    to_anchor_ = steadied(step, grey).followed_by(to_anchor_);
    check_.next(anchor_->moved(to_anchor_, 0, context), false, context);
    const WayBack miss = check_.next(grey, true, context).changed([&](Step place, Step found) {
      // What has since come into view is not in the anchor.
      const Step from = place + to_anchor_.at(place);
      return std::min({from.real(), from.imag(), 1 - from.real(), 1 - from.imag()}) > 0.02F ? found
                                                                                            : 0;
    });
    to_anchor_ = miss.followed_by(to_anchor_);
    way = to_anchor_.followed_by(from_anchor_);
  }
  if (!follows || ++age_ == kFramesToAnAnchor) {
    anchor_.emplace(grey, grey);
    age_ = 0;
    to_anchor_ = {};
    from_anchor_ = way;
  }
  return way;
}

}  // namespace morphogen::inline source
