#include "source/motion/scene_flow.h"

#include "chains/flow.h"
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

WayBack::Step WayBack::at(Step place) const {
  if (steps_.empty()) return {};
  const float x =
      std::clamp(place.real() * covered_.real() - 0.5F, 0.0F, static_cast<float>(size_.width - 1));
  const float y =
      std::clamp(place.imag() * covered_.imag() - 0.5F, 0.0F, static_cast<float>(size_.height - 1));
  const Cell first{static_cast<int>(x), static_cast<int>(y)};
  const auto along = [&](int row) {
    const Step* line = &steps_[size_t{1} * row * size_.width];
    return line[first.x] + (line[std::min(first.x + 1, size_.width - 1)] - line[first.x]) *
                               (x - static_cast<float>(first.x));
  };
  const Step above = along(first.y);
  return above + (along(std::min(first.y + 1, size_.height - 1)) - above) *
                     (y - static_cast<float>(first.y));
}

WayBack WayBack::followed_by(const WayBack& earlier) const {
  if (steps_.empty()) return earlier;
  WayBack both = *this;
  run_plainly(
      [&](int x, int y) {
        Step& step = both.steps_[size_t{1} * y * size_.width + x];
        step += earlier.at(step + Step((static_cast<float>(x) + 0.5F) / covered_.real(),
                                       (static_cast<float>(y) + 0.5F) / covered_.imag()));
      },
      whole(size_));
  return both;
}

MovingMap::MovingMap(const ToneMap& first, const ToneMap& second)
    : size_(first.size), pipeline_(moving_graph(first, second)) {}

ToneMap MovingMap::moved(const WayBack& way, double share, const Context& context) {
  constexpr int kShift = stage::kFlowShift;
  const Size size = size_;
  const Size nodes{divide_up(size.width, 1 << kShift), divide_up(size.height, 1 << kShift)};
  std::array<ToneMap, 2> parts{{{nodes, {}}, {nodes, {}}}};
  const auto add = [&](ToneMap& part, float step, int side) {
    part.tones.push_back(static_cast<int16_t>(std::clamp<int64_t>(
        std::lround(step * static_cast<float>(side << MoveMap::kBits)), -kWhite, kWhite)));
  };
  run_plainly(
      [&](int x, int y) {
        const WayBack::Step step =
            way.at({static_cast<float>((x + 0.5) * (1 << kShift) / size.width),
                    static_cast<float>((y + 0.5) * (1 << kShift) / size.height)});
        add(parts[0], step.real(), size.width);
        add(parts[1], step.imag(), size.height);
      },
      whole(nodes));
  return std::move(
      run_on_maps(pipeline_, parts, context, 0, {.handover = static_cast<int>(kQ15 * share)})
          .front());
}

WayBack SceneFlow::next(const ToneMap& grey, bool follows, const Context& context) {
  if (!follows) {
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
