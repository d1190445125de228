#include "models/halftone/rules/history.h"

#include <cmath>

namespace morphogen::inline models {

HandoverTurns::HandoverTurns(Graph& graph, uint32_t key, const Placement& placement) {
  // In the coarsest nodes: patches a few marks wide.
  constexpr double kPatchSigma = 1.5;
  // The first and last turns lie this many deviations of the noise from its mean.
  constexpr double kDeviations = 1.8;
  constexpr int kShift = stage::kFlowShift;
  const BlurTaps& taps = graph.keep(blur_taps(kPatchSigma));
  turns_[kShift] =
      blurred(graph, node_means(graph, white_noise(graph, key, placement), kShift), taps);
  for (int shift = kShift; shift > 0; --shift)
    turns_[shift - 1] = upsampled(graph, turns_[shift], 1);
  const double deviation = kWhiteNoiseDeviation / (1 << kShift) * noise_attenuation(taps);
  // The coarsest nodes need not repeat with a tile, so all of a tile goes over at once.
  if (!placement.repeats())
    gain_ = static_cast<int>(256 * stage::HandOver::kLastTurn / (kDeviations * deviation));
}

void HandoverTurns::steer(Graph& graph, const Plane& kept, const Plane& next) const {
  graph.add(stage::HandOver{
      .next = next, .turns = turns_.at(graph.shift_of(kept).y), .turn_gain = gain_, .kept = kept});
}

void History::begin(Graph& graph, const stage::FlowPlanes& flow) {
  flow_ = flow;
  next_ = nullptr;
  recalled_ = 0;
  if (!is_carrying() || !placement_.repeats()) return;
  // The margins above and below a tile go wrong from their outer edges, a little in each frame.
  for (const Plane& plane : planes_) {
    const int shift = graph.shift_of(plane).y;
    graph.add(stage::RepeatRows{.plane = plane,
                                .same = plane,
                                .first = -placement_.origin.y >> shift,
                                .period = placement_.period_down.y >> shift});
  }
}

void History::hand_over(const History& next, const HandoverTurns& turns) {
  next_ = &next;
  turns_ = &turns;
}

History::Memory History::recall(Graph& graph, int shift, int low, int high) {
  if (!is_kept()) return {};
  if (recalled_ == planes_.size()) planes_.push_back(graph.lasting(graph.nodes(shift)));
  const Memory memory{recalled_++, is_carrying() ? graph.nodes(shift) : Plane()};
  if (memory.before)
    graph.add(stage::Warp{.in = planes_[memory.index],
                          .flow = flow_,
                          .shift = shift,
                          .low = low,
                          .high = high,
                          .out = memory.before});
  return memory;
}

History::Retention History::retention(Graph& graph, const Plane& soft, int shift) {
  if (!is_kept()) return {};
  const Plane now = node_means(graph, soft, shift);
  const Memory then = recall(graph, shift, 0, kWhite);
  const Memory last_misfit = recall(graph, shift, 0, stage::kLostMisfit);
  const Plane misfit = graph.nodes(shift);
  const Retention retention{is_carrying() ? graph.nodes(shift) : Plane(), shift};
  if (is_carrying()) {
    graph.add(stage::FindMisfit{.now = now,
                                .then = then.before,
                                .before = last_misfit.before,
                                .flow = flow_,
                                .shift = shift,
                                .threshold = carry_->threshold,
                                .misfit = misfit});
  } else {
    filled(graph, misfit, 0);
  }
  if (carry_->has_animated_field)
    graph.add(stage::AtLeast{.least = stage::kMovingMisfit, .values = misfit});
  if (carry_->drift > 0) restart_drifted(graph, now, shift, misfit);
  if (is_carrying())
    graph.add(stage::ChooseRetention{.misfit = misfit,
                                     .nearby = blurred(graph, misfit, carry_->spread),
                                     .now = now,
                                     .then = then.before,
                                     .firmest = carry_->retention,
                                     .retention = retention.nodes});
  keep(graph, last_misfit, misfit);
  settle(graph, then, now, retention);
  return retention;
}

void History::restart_drifted(Graph& graph, const Plane& tones, int shift, const Plane& misfit) {
  const Memory memory = recall(graph, shift, 0, kWhite);
  const Plane broad = blurred(graph, tones, carry_->spread);
  const Plane origin = is_carrying() ? graph.nodes(shift) : broad;
  if (is_carrying())
    graph.add(stage::RestartDrifted{.broad = broad,
                                    .before = memory.before,
                                    .most = carry_->drift,
                                    .misfit = misfit,
                                    .origin = origin});
  keep(graph, memory, origin);
}

Plane History::stretch(Graph& graph, int shift) {
  // In the flow's nodes. It evens out the flow's noise.
  constexpr double kSigma = 1.5;
  if (!is_kept() || placement_.repeats()) return {};
  const Memory memory = recall(graph, stage::kFlowShift, -kWhite / 2, kWhite / 2);
  const Plane now = graph.nodes(stage::kFlowShift);
  if (!is_carrying()) {
    keep(graph, memory, filled(graph, now, 0));
    return {};
  }
  graph.add(stage::TrackStretch{.flow = flow_, .before = memory.before, .stretch = now});
  const Plane smooth = blurred(graph, keep(graph, memory, now), graph.keep(blur_taps(kSigma)));
  return shift < stage::kFlowShift ? upsampled(graph, smooth, stage::kFlowShift - shift) : smooth;
}

Plane History::mean_over_frames(Graph& graph, const Plane& now, const Retention& retention) {
  const Memory memory = recall(graph, retention.shift, -kSignedLimit, kSignedLimit);
  if (!is_carrying()) return keep(graph, memory, now);
  const Plane mean = graph.like(now);
  graph.add(stage::MeanOverFrames{.now = now,
                                  .before = memory.before,
                                  .retention = retention.nodes,
                                  .share = carry_->lasting,
                                  .mean = mean});
  return keep(graph, memory, mean);
}

Plane History::keep(Graph& graph, const Memory& memory, const Plane& now) const {
  return settle(graph, {memory.index, {}}, now, {});
}

Plane History::keep_unless_held(Graph& graph, const Memory& memory, const Plane& now,
                                const Retention& retention) const {
  return settle(graph, memory, now, retention, true);
}

Plane History::settle(Graph& graph, const Memory& memory, const Plane& now,
                      const Retention& retention, bool only_held) const {
  if (!is_kept()) return now;
  const Plane& kept = planes_[memory.index];
  graph.add(stage::Settle{.now = now,
                          .before = memory.before,
                          .retention = retention.nodes,
                          .shift = retention.shift - graph.shift_of(kept).y,
                          .only_held = only_held,
                          .out = kept});
  if (next_ != nullptr) turns_->steer(graph, kept, next_->planes_[memory.index]);
  return kept;
}

CarriedMarks::CarriedMarks(Graph& graph, History& history, const Plane& soft, int node_shift,
                           Cells& cells)
    : history_(history),
      retention_(history.retention(graph, soft, node_shift)),
      marks_(history.recall(graph, 0, -stage::kLevelSetLimit, stage::kLevelSetLimit)) {
  if (!retention_.nodes) return;
  cells.retention = retention_.nodes;
  if (!cells.kernels) cells.kernels = filled(graph, graph.cells(), 0);
  graph.add(stage::CarryCells{.retention = retention_.nodes,
                              .shift = retention_.shift,
                              .level_set = marks_.before,
                              .kernels = cells.kernels,
                              .bias = cells.bias,
                              .state = cells.state});
}

}  // namespace morphogen::inline models
