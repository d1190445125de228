#include "models/halftone/halftone_programs.h"

#include "chains/flow.h"
#include "finish/marks.h"

namespace morphogen::inline models {
namespace {

enum Program : uint8_t { kAfresh, kCarried, kHandoverBegins, kHandoverGoesOn };

/// The key of the handover's noise, beside those of the channels.
constexpr int kHandoverKey = -1;

class ProgramBuilder {
 public:
  ProgramBuilder(Graph& graph, const Geometry& geometry, const HalftoneParts& parts,
                 const HalftoneOptions& options, const Carry* carry)
      : graph_(graph),
        geometry_(geometry),
        parts_(parts),
        options_(options),
        key_(seed_key(options.seed)),
        shown_(options.planes(),
               carry != nullptr ? History(*carry, geometry.placement) : History()),
        next_(shown_) {}

  void add(Program program) {
    if (program != kAfresh) graph_.next_program();
    const std::vector<Plane> given =
        source_planes(graph_, geometry_.sampling->source, parts_.plates.channels());
    std::vector<Plane> source = given;
    for (Plane& plane : source)
      plane = resampled(graph_, plane, *geometry_.sampling, graph_.cells());
    const Plane mask = options_.mask ? sampled_mask(graph_, geometry_, *options_.mask) : Plane();
    const std::vector<Plane> tones = parts_.plates.add(graph_, source, mask);
    const bool several_spots = parts_.rules.size() > 1;
    const Plane guide =
        shown_[0].is_kept() || several_spots ? guiding_tones(graph_, source) : Plane();
    const stage::FlowPlanes flow =
        shown_[0].is_kept() ? flow_of(guide, program) : stage::FlowPlanes();
    for (History& history : shown_) history.begin(graph_, flow);
    SharedBlurs blurs(graph_, geometry_);
    std::optional<HandoverTurns> turns;
    if (program >= kHandoverBegins) {
      for (History& history : next_)
        history.begin(graph_, program == kHandoverBegins ? stage::FlowPlanes() : flow);
      // Nothing asks for its pixels, so they are not drawn.
      halftoned(tones, guide, next_, blurs);
      turns.emplace(graph_, subkey(key_, kHandoverKey), geometry_.placement);
      for (size_t c = 0; c < shown_.size(); ++c) shown_[c].hand_over(next_[c], *turns);
    }
    output_pixels(graph_, masked(halftoned(tones, guide, shown_, blurs), given));
  }

 private:
  /// On cells, a mask has only thinned the marks out. Here it is laid on the pixels.
  std::vector<BytePlane> masked(std::vector<BytePlane> pixels, const std::vector<Plane>& source) {
    const bool shows_source = geometry_.backdrop.has_value();
    const Plane mask =
        cut_to_mask(graph_, geometry_, options_, shows_source ? std::vector<BytePlane>() : pixels);
    if (!shows_source) return pixels;
    const Size size = geometry_.drawing.size();
    const Inking inking = inking_of(options_.inks, options_.planes());
    std::vector<BytePlane> colours;
    for (int c = 0; c < 3; ++c) {
      stage::PrintOverSource print{
          .source = resampled(graph_, source[c], *geometry_.backdrop, graph_.off_grid(size)),
          .mask = mask,
          .paper = 64 * inking.paper.value_or(kWhiteColour)[c],
          .inks = {},
          .layers = {},
          .opaque = {},
          .depth = options_.depth,
          .out = graph_.pixels(size, int64_t{size.width} * options_.depth / 8)};
      for (size_t i = 0; i < pixels.size(); ++i) {
        print.inks[i] = pixels[i].as<uint16_t>();
        print.layers[i] = 64 * inking.layer(i)[c];
        print.opaque[i] = inking.inks[i].opaque;
      }
      graph_.add(print);
      colours.push_back(print.out);
    }
    return colours;
  }

  /// A tile has none: its marks must meet themselves across its seams.
  stage::FlowPlanes flow_of(const Plane& guide, Program program) {
    if (geometry_.placement.repeats()) {
      const Plane zero =
          program == kAfresh ? Plane() : filled(graph_, graph_.nodes(stage::kFlowShift), 0);
      return {zero, zero};
    }
    return flow_.add(graph_, guide);
  }

  std::vector<BytePlane> halftoned(const std::vector<Plane>& tones, const Plane& guide,
                                   std::vector<History>& histories, SharedBlurs& blurs) {
    std::vector<Channel> channels;
    channels.reserve(tones.size());
    for (int c = 0; c < std::ssize(tones); ++c)
      channels.push_back({tones[c], subkey(key_, c), histories[c], blurs});
    if (parts_.rules.size() == 1) return parts_.rules[0]->add_all(graph_, geometry_, channels);
    std::vector<BytePlane> pixels(channels.size());
    for (size_t c = 0; c < channels.size(); ++c) {
      channels[c].guide = guide;
      pixels[c] = parts_.rules[c]->add(graph_, geometry_, channels[c]);
    }
    return pixels;
  }

  Graph& graph_;
  const Geometry& geometry_;
  const HalftoneParts& parts_;
  const HalftoneOptions& options_;
  uint32_t key_;
  FlowFinder flow_;
  std::vector<History> shown_;  ///< For each channel.
  std::vector<History> next_;   ///< The same, for the segment that begins at the next keyframe.
};

}  // namespace

Carry carry_for(const HalftoneOptions& options, const RenderTask& task) {
  // In nodes: a mark's neighbours must be free to make room for it.
  constexpr double kSpread = 1.5;
  constexpr double kMostLasting = 0.82;
  // The marks are nearly right already; the less they hold on, the longer they get to move.
  const auto [fewest_steps, firmest_retention, drift] = options.rule->pace;
  const double loose = (1 - task.coherence) * (1 - task.coherence);
  const double spare = std::max(options.iterations - fewest_steps, 0) * loose * loose;
  const auto moves = [](const std::optional<Field>& field) { return field && field->moves(); };
  const bool has_animated_field = moves(options.scale) || moves(options.angle) ||
                                  moves(options.detail) || moves(options.smooth) ||
                                  moves(options.weight);
  return {static_cast<int>(kWhite * ignored_change(task)),
          std::min(options.iterations, fewest_steps + static_cast<int>(spare)),
          static_cast<int>(kQ15 * firmest_retention * (1 - loose)),
          options.weight ? 0 : drift,
          static_cast<int>(kQ15 * kMostLasting * (1 - loose * loose)),
          blur_taps(kSpread),
          has_animated_field};
}

void add_programs(Graph& graph, const Geometry& geometry, const HalftoneParts& parts,
                  const HalftoneOptions& options, const Carry* carry, bool hands_over) {
  ProgramBuilder builder(graph, geometry, parts, options, carry);
  builder.add(kAfresh);
  if (carry == nullptr) return;
  builder.add(kCarried);
  if (!hands_over) return;
  builder.add(kHandoverBegins);
  builder.add(kHandoverGoesOn);
}

int program_for(const RenderTask& task) {
  if (task.continuity != Continuity::carried) return kAfresh;
  return task.handover.step == 0   ? kCarried
         : task.handover.step == 1 ? kHandoverBegins
                                   : kHandoverGoesOn;
}

}  // namespace morphogen::inline models
