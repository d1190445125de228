#include "chains/flow.h"

namespace morphogen::inline chains {
namespace {

using stage::FlowPlanes;
using stage::MatchPatches;

constexpr int kFinestLevel = stage::kFlowShift - MatchPatches::kNodeShift;
/// A search of four values there reaches 128 cells.
constexpr int kCoarsestLevel = 5;
constexpr int kTopSearch = 4;
/// It keeps fine texture from aliasing in the next level.
constexpr double kPyramidSigma = 0.7;
/// Under a twelfth of a cell, motion cannot be told from a camera's noise.
constexpr int kStillest = (1 << stage::kFlowBits) / 12;

std::vector<Plane> pyramid_of(Graph& graph, const Plane& tones) {
  const BlurTaps& taps = graph.keep(blur_taps(kPyramidSigma));
  const int shorter = std::min(graph.grid().width, graph.grid().height);
  std::vector<Plane> levels{blurred(graph, node_means(graph, tones, kFinestLevel), taps)};
  for (int level = kFinestLevel + 1;
       level <= kCoarsestLevel && shorter >> level >= 2 * stage::Patch::kSide; ++level)
    levels.push_back(blurred(graph, node_means(graph, levels.back(), 1), taps));
  return levels;
}

FlowPlanes flow_at(Graph& graph, const Plane& now, const Plane& before, const FlowPlanes& coarser) {
  const int level = graph.shift_of(now).y;
  const auto nodes = [&] { return graph.nodes(level + MatchPatches::kNodeShift); };
  // The middle levels search too, for things that are too small to show at the top.
  const int search = !coarser.right ? kTopSearch : level > kFinestLevel + 1 ? 2 : 0;
  FlowPlanes flow{nodes(), nodes()};
  Plane trust = nodes();
  graph.add(MatchPatches{now, before, level, coarser, search, flow, trust,
                         level == kFinestLevel && coarser.right});
  // Coarse levels cost little, and must carry the flow far into plain areas.
  for (int left = level == kFinestLevel ? 2 : 10; left > 0; --left) {
    const int stillest = level == kFinestLevel && left == 1 ? kStillest : 0;
    const stage::SmoothFlow smooth{.in = flow,
                                   .trust = trust,
                                   .level = level,
                                   .stillest = stillest,
                                   .out = {nodes(), nodes()},
                                   .out_trust = nodes()};
    graph.add(smooth);
    flow = smooth.out;
    trust = smooth.out_trust;
  }
  return flow;
}

}  // namespace

FlowPlanes FlowFinder::add(Graph& graph, const Plane& tones) {
  const std::vector<Plane> levels = pyramid_of(graph, tones);
  FlowPlanes flow;
  for (size_t i = kept_.size(); i-- > 0;) flow = flow_at(graph, levels[i], kept_[i], flow);
  for (size_t i = 0; i < levels.size(); ++i) {
    if (i == kept_.size()) kept_.push_back(graph.lasting(graph.like(levels[i])));
    copy(graph, levels[i], kept_[i]);
  }
  return flow;
}

}  // namespace morphogen::inline chains
