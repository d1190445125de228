#include <cmath>

#include "core/exact_math.h"
#include "models/halftone/rules/ruling.h"
#include "models/halftone/rules/waves.h"

namespace morphogen::inline models {

namespace {

double within_half_turn(double degrees) {
  return degrees - 180 * std::floor(degrees / 180);
}

int phase_at(double degrees) {
  return static_cast<int>(within_half_turn(degrees) * kPhasesInDegree);
}

uint32_t as_turn(double turns) {
  return static_cast<uint32_t>(std::llround(std::ldexp(turns, 32)));
}

}  // namespace

Ruling::Ruling(Graph& graph, const Geometry& geometry, const MarkOptions& options,
               const Plane& places)
    : graph_(graph),
      placement_(geometry.placement),
      slant_(options.form_slant),
      shift_(options.form_shift),
      relief_(blurred(graph, sampled(graph, geometry, options.form_fields->relief),
                      graph.keep(blur_taps(kLineCellsInRadius)))),
      hold_(sampled(graph, geometry, options.form_fields->hold)),
      backdrop_(
          stretched(graph, sampled(graph, geometry, options.form_fields->backdrop), 0.4, 0.8)),
      figure_(sampled(graph, geometry, options.form_fields->figure)),
      drawn_(sampled(graph, geometry, options.form_fields->drawn)) {
  const Plane black = filled(graph, graph.cells(), 0);
  const auto give_way = [&](const Plane& where) {
    for (Plane* share : {&hold_, &backdrop_}) *share = mixed(graph, *share, black, where);
  };
  if (places) give_way(stretched(graph, places, 0, 0.15));
  // The form's own direction comes first, and then that of a user's guide.
  for (size_t i = 2; i < options.guide.size(); ++i) {
    const Plane part = sampled(graph, geometry, options.guide[i].spanning(0, kWhite));
    give_way(curved(graph, part, graph.keep(tabulated([](double tone) {
      return kWhite * std::min(10 * std::abs(tone - 0.5), 1.0);
    }))));
  }
}

Ruling Ruling::turned(double degrees) const {
  Ruling other = *this;
  other.turn_ += degrees;
  return other;
}

stage::ComplexPlane Ruling::wave(double degrees, const Plane& relief, const Plane& phase,
                                 double height, int fineness) const {
  const double cells_in_line = kLineCellsInRadius * kLineSpacingRadii / fineness;
  const int shift = graph_.shift_of(phase).y;
  const auto [right, up] = exact::direction(within_half_turn(degrees));
  // A relief moves lines down the picture, whichever way their normal points.
  const double lines_in_white = (right < 0 ? -shift_ : shift_) * fineness / kLineSpacingRadii;
  const stage::RuledWave ruled{
      .placement = placement_,
      .shift = shift,
      .first = as_turn((up + right) * ((1 << shift) - 1) / 2 / cells_in_line),
      .per_x = as_turn(up / cells_in_line),
      .per_y = as_turn(right / cells_in_line),
      .per_tone = as_turn(lines_in_white / kWhite),
      .relief = relief,
      .own_phase = phase_at(degrees),
      .phase = phase,
      .height = static_cast<int>(kQ14 * height),
      .out = {graph_.like(phase), graph_.like(phase)}};
  graph_.add(ruled);
  return ruled.out;
}

stage::ComplexPlane Ruling::pull(const Plane& phase, const stage::ComplexPlane& otherwise) const {
  const int shift = graph_.shift_of(phase).y;
  const stage::ComplexPlane ruled =
      wave(slant_ + turn_, node_means(graph_, relief_, shift), phase, kStrongestPull);
  const Plane hold = node_means(graph_, hold_, shift);
  return {mixed(graph_, otherwise.real, ruled.real, hold),
          mixed(graph_, otherwise.imaginary, ruled.imaginary, hold)};
}

stage::Lines Ruling::over(const stage::Lines& grown) const {
  stage::Lines lines = grown;
  const auto lay = [&](double degrees, const Plane& relief, const Plane& share, int fineness = 1) {
    const Plane phase = filled(graph_, graph_.cells(), phase_at(degrees));
    const stage::ComplexPlane ruled = wave(degrees, relief, phase, 1, fineness);
    const stage::WaveSlope slope{.imaginary = ruled.imaginary,
                                 .phase = phase,
                                 .right = graph_.cells(),
                                 .down = graph_.cells()};
    graph_.add(slope);
    lines = {mixed(graph_, lines.crest, ruled.real, share),
             mixed(graph_, lines.right, slope.right, share),
             mixed(graph_, lines.down, slope.down, share)};
  };
  lay(slant_ + turn_, relief_, stretched(graph_, hold_, 0.6, 0.95));
  lay(slant_ + turn_, relief_, stretched(graph_, drawn_, 0.6, 0.9), 2);
  lay(turn_, filled(graph_, graph_.cells(), 0), backdrop_);
  return lines;
}

Plane Ruling::uncrossed() const {
  return mixed(graph_, figure_, filled(graph_, graph_.cells(), 0), hold_);
}

Plane Ruling::with_features_drawn(const Plane& tones) const {
  constexpr double kGain = 0.9;
  constexpr double kSigmaInLines = 1.3;
  const Plane around =
      widely_blurred(graph_, tones, kSigmaInLines * kLineCellsInRadius * kLineSpacingRadii);
  return mixed(graph_, tones, as_tones(graph_, 0, {tones, 1 + kGain}, {around, -kGain}), drawn_);
}

}  // namespace morphogen::inline models
