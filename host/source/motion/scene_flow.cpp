#include "source/motion/scene_flow.h"

#include "chains/flow.h"
#include "pipeline/budget.h"
#include "source/map_stages.h"

namespace morphogen::inline source {
namespace {

using stage::MoveMap;

Graph moving_graph(const ToneMap& first, const ToneMap& second) {
  std::vector<int32_t> pairs(first.tones.size());
  std::ranges::transform(first.tones, second.tones, pairs.begin(), [](int low, int high) {
    return std::max(low, 0) | std::max(high, 0) << 16;
  });
  Graph graph(first.size, Edge::mirror);
  const std::array ways{graph.nodes(stage::kFlowShift), graph.nodes(stage::kFlowShift)};
  graph.input(ways);
  const MoveMap move{.pairs = graph.keep(std::move(pairs)).data(),
                     .right = upsampled(graph, ways[0], stage::kFlowShift),
                     .down = upsampled(graph, ways[1], stage::kFlowShift),
                     .out = graph.cells()};
  graph.add(move);
  output_maps(graph, {move.out});
  return graph;
}

}  // namespace

MovingMap::MovingMap(const ToneMap& first, const ToneMap& second)
    : size_(first.size), pipeline_(moving_graph(first, second)) {}

ToneMap MovingMap::moved(const WayBack& way, double share, const Context& context) {
  constexpr int kShift = stage::kFlowShift;
  const Size size = size_;
  const Size nodes{divide_up(size.width, 1 << kShift), divide_up(size.height, 1 << kShift)};
  std::vector<WayBack::Step> steps;
  steps.reserve(nodes.area());
  float longest = 0;
  run_plainly(
      [&](int x, int y) {
        const WayBack::Step step =
            way.at({static_cast<float>((x + 0.5) * (1 << kShift) / size.width),
                    static_cast<float>((y + 0.5) * (1 << kShift) / size.height)});
        // Any longer step ends at the map's edge all the same.
        const auto in_parts = [](float share, int side) {
          return std::clamp(share, -1.0F, 1.0F) * static_cast<float>(side << MoveMap::kBits);
        };
        steps.emplace_back(in_parts(step.real(), size.width), in_parts(step.imag(), size.height));
        longest = std::max({longest, std::abs(steps.back().real()), std::abs(steps.back().imag())});
      },
      whole(nodes));
  const int unit = 1 + static_cast<int>(longest) / kWhite;
  std::array<ToneMap, 2> parts{{{nodes, {}}, {nodes, {}}}};
  for (const WayBack::Step step : steps) {
    const WayBack::Step units = step / static_cast<float>(unit);
    parts[0].tones.push_back(static_cast<int16_t>(std::lround(units.real())));
    parts[1].tones.push_back(static_cast<int16_t>(std::lround(units.imag())));
  }
  return std::move(
      run_on_maps(pipeline_, parts, context, 0, {unit, static_cast<int>(kQ15 * share)}).front());
}

ToneMap FollowedMap::along(const WayBack* way, const Context& context) {
  if (way == nullptr) return *drawn_;
  if (!moving_) moving_ = std::make_unique<MovingMap>(*drawn_, *drawn_);
  ToneMap moved = moving_->moved(*way, 0, with_allowance(context, bytes(drawn_->size)));
  moved.original = drawn_->original;
  return moved;
}

WayBack SceneFlow::next(const ToneMap& grey, bool follows, const Context& context) {
  if (std::exchange(size_, grey.size) != grey.size) {
    follows = false;
    Graph graph(grey.size, Edge::mirror);
    FlowFinder finder;
    for (int program = 0; program < 2; ++program) {
      if (program > 0) graph.next_program();
      const Plane tones = graph.cells();
      graph.input({&tones, 1});
      const stage::FlowPlanes flow = finder.add(graph, tones);
      output_maps(graph, flow.right ? std::vector{flow.right, flow.down}
                                    : std::vector{node_means(graph, tones, 1)});
    }
    pipeline_.emplace(std::move(graph));
  }
  const std::vector<ToneMap> flow = run_on_maps(*pipeline_, {&grey, 1}, context, follows ? 1 : 0);
  if (!follows) return {};
  const WayBack::Step cells(static_cast<float>(grey.size.width),
                            static_cast<float>(grey.size.height));
  std::vector<WayBack::Step> steps(flow[0].tones.size());
  std::ranges::transform(flow[0].tones, flow[1].tones, steps.begin(), [&](float right, float down) {
    return WayBack::Step(right / cells.real(), down / cells.imag()) / float{1 << stage::kFlowBits};
  });
  return {flow[0].size, cells / float{1 << stage::kFlowShift}, std::move(steps)};
}

}  // namespace morphogen::inline source
