#include "models/halftone/plates.h"

#include <cmath>
#include <set>

#include "core/exact_math.h"
#include "core/threads.h"
#include "press/ink_mixer.h"

namespace morphogen::inline models {
namespace {

using stage::SeparateInk;

static_assert(stage::kMostInks == InkMixer::kMostInks);

/// Less of an ink than this would only be stray dots, and as little is missing from a solid.
constexpr double kNegligibleInk = 0.008;
/// Under a pen, marks cover no more than this, so that each keeps a middle of its own.
constexpr double kMostStrokedCoverage = 0.66;

/// The levels of a cube's nodes along one channel. The inks' and the paper's are among them, so
/// that those colours are looked up exactly.
std::vector<int> node_levels(const Inking& inking, int channel) {
  std::set<int> chosen{0, 255, inking.paper.value_or(kWhiteColour)[channel]};
  for (const Ink& ink : inking.inks) chosen.insert(ink.colour[channel]);
  const std::vector<int> fixed(chosen.begin(), chosen.end());
  std::vector<int> parts(fixed.size() - 1, 1);
  const auto part_width = [&](size_t i) { return 1.0 * (fixed[i + 1] - fixed[i]) / parts[i]; };
  for (size_t count = fixed.size(); count < SeparateInk::kSide; ++count) {
    size_t widest = 0;
    for (size_t i = 0; i < parts.size(); ++i)
      widest = part_width(i) > part_width(widest) ? i : widest;
    ++parts[widest];
  }
  for (size_t i = 0; i < parts.size(); ++i) {
    for (int k = 1; k < parts[i]; ++k)
      chosen.insert(fixed[i] + (fixed[i + 1] - fixed[i]) * k / parts[i]);
  }
  return {chosen.begin(), chosen.end()};
}

std::vector<int16_t> places_among(const std::vector<int>& levels) {
  return tabulated([&](double tone) {
    const double level = 255 * tone;
    const auto low = std::upper_bound(levels.begin(), levels.end() - 1, level) - 1;
    return (static_cast<double>(low - levels.begin()) + (level - low[0]) / (low[1] - low[0])) *
           (1 << SeparateInk::kPlaceBits);
  });
}

}  // namespace

Plates::Plates(const HalftoneOptions& options, const PictureFormat& source)
    : planes_(options.planes()),
      spares_black_(options.color == ColourMode::cmyk && options.ink_limit >= 100) {
  std::vector<PressCurve> curves = options.curves;
  if (curves.size() == 1) curves.resize(planes_, options.curves.front());
  if (!options.inks.spots.empty() && !source.inking) fill_cubes(options, curves);
  // Separating starts from encoded colours, and sees to linear light itself. A source that shows
  // must come as it is.
  takes_light_ = options.linear && !separates() && !options.shows_source();
  if (options.linear && !separates() && !takes_light_)
    to_light_ = tabulated([](double tone) { return kWhite * exact::srgb_light(tone); });
  if (planes_ == 1 && !separates() && (options.grey || options.shows_source()))
    grey_ =
        options.grey.value_or(options.linear ? std::array{0.2126, 0.7152, 0.0722} : kLumaWeights);
  if (options.ink_limit) limit_ = static_cast<int>(kWhite * *options.ink_limit / 100);

  if (options.least_coverage > 0) {
    without_traces_ = tabulated([&](double tone) {
      return kWhite * (100 * (1 - tone) < options.least_coverage ? 1 : tone);
    });
  }

  // The rules that need no calibration keep their strokes apart by themselves.
  const double most = options.centerlines && options.rule->calibration ? kMostStrokedCoverage : 1;
  for (int i = 0; i < planes_ && (!curves.empty() || most < 1); ++i) {
    curves_.push_back(tabulated([&](double tone) {
      const double sent = curves.empty() ? 1 - tone : curves[i].sent_for(1 - tone);
      return kWhite * (1 - std::min(sent, 0.5 + (sent - 0.5) * (2 * most - 1)));
    }));
  }
}

void Plates::fill_cubes(const HalftoneOptions& options, const std::vector<PressCurve>& curves) {
  constexpr int kSide = SeparateInk::kSide;
  const Inking inking = inking_of(options.inks, planes_);
  std::optional<InkMixer::Limit> limit;
  if (options.ink_limit) limit = {*options.ink_limit / 100, curves};
  const InkMixer mixer(inking, options.linear, limit);
  const std::array levels{node_levels(inking, 0), node_levels(inking, 1), node_levels(inking, 2)};
  for (const std::vector<int>& side : levels) places_.push_back(places_among(side));
  cubes_.assign(planes_, Table(size_t{kSide} * kSide * kSide));
  parallel_ranges({0, kSide * kSide * kSide}, kSide, [&](Range nodes) {
    for (int node = nodes.begin; node < nodes.end; ++node) {
      const InkMixer::Amounts amounts =
          mixer.mix({static_cast<uint8_t>(levels[0][node / (kSide * kSide)]),
                     static_cast<uint8_t>(levels[1][node / kSide % kSide]),
                     static_cast<uint8_t>(levels[2][node % kSide])});
      for (int i = 0; i < planes_; ++i) {
        const double amount = (amounts[i] - kNegligibleInk) / (1 - 2 * kNegligibleInk);
        cubes_[i][node] = static_cast<int16_t>(std::lround(kWhite * (1 - amount)));
      }
    }
  });
}

std::vector<Plane> Plates::add(Graph& graph, const std::vector<Plane>& tones,
                               const Plane& mask) const {
  std::vector<Plane> inks = tones;
  for (Plane& ink : inks) ink = to_light_.empty() ? ink : curved(graph, ink, to_light_);
  if (grey_) inks = {weighed(graph, inks, *grey_)};
  if (separates()) {
    const std::array places{curved(graph, tones[0], places_[0]),
                            curved(graph, tones[1], places_[1]),
                            curved(graph, tones[2], places_[2])};
    inks.clear();
    for (const Table& cube : cubes_)
      graph.add(SeparateInk{.red = places[0],
                            .green = places[1],
                            .blue = places[2],
                            .cube = cube.data(),
                            .out = inks.emplace_back(graph.cells())});
  }
  for (Plane& ink : inks) ink = without_traces_.empty() ? ink : curved(graph, ink, without_traces_);
  const Plane bare = mask ? filled(graph, graph.cells(), kWhite) : Plane();
  for (Plane& ink : inks) ink = mask ? mixed(graph, bare, ink, mask) : ink;
  for (size_t i = 0; i < curves_.size(); ++i) inks[i] = curved(graph, inks[i], curves_[i]);
  if (!limit_) return inks;
  // Black holds the drawing, so the colours make room for it.
  stage::LimitInks limit{
      .inks = {}, .spared = spares_black_ ? inks.back() : Plane(), .limit = *limit_};
  std::copy(inks.begin(), inks.end() - (spares_black_ ? 1 : 0), limit.inks);
  graph.add(limit);
  return inks;
}

}  // namespace morphogen::inline models
