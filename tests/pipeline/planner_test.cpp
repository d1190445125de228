#include <gmock/gmock.h>
#include "pipeline/pipeline.h"

#include "chains/chains.h"
#include "support/renders.h"

namespace morphogen::test {
namespace {

class Collector final : public PlaneSink {
 public:
  void write(std::span<const BytePlane> planes, Range rows) override {
    const Plane plane = planes.front().as<int16_t>();
    run_plainly([&](int x, int y) { values.push_back(plane.at(x, y)); }, plane.strip(rows));
  }

  std::vector<int16_t> values;
};

void output_all(Graph& graph, const Plane& plane) {
  graph.output(std::array{Graph::Output{plane.as<uint8_t>()}}, {0, plane.height});
}

std::vector<int16_t> values_of(Graph graph, BackendKind kind, int band) {
  const auto backend = make_backend({kind});
  const morphogen::Context context{.backend = backend.get(), .tile = band};
  Pipeline pipeline(std::move(graph));
  pipeline.prepare(context, 0);
  Collector sink;
  pipeline.run(nullptr, sink, context);
  return sink.values;
}

/// Blurs, changes of resolution and sums in place, over planes that are written again and again.
Graph random_graph(uint32_t seed) {
  Dice dice(seed);
  Graph graph({dice.between(1, 24), dice.between(1, 300)},
              dice.one_in(2) ? Edge::wrap : Edge::mirror);
  std::vector<Plane> planes{white_noise(graph, 1, {}), white_noise(graph, 2, {}),
                            white_noise(graph, 3, {})};
  for (int count = dice.between(1, 12); count > 0; --count) {
    std::rotate(planes.begin(), planes.begin() + dice.between(0, 2), planes.end());
    const BlurTaps& taps = graph.keep(blur_taps(dice.real(0.3, 6)));
    const int shift = dice.between(1, 3);
    switch (dice.between(0, 3)) {
      case 0:
        planes[0] = blurred(graph, planes[1], taps);
        break;
      case 1:
        blurred(graph, planes[1], taps, planes[0]);
        break;
      case 2:
        graph.add(stage::AddMultiple{planes[1], -1, planes[0]});
        // Back within the range of a blur.
        graph.add(stage::PickKernel{planes[0], 0, 4000, planes[1]});
        graph.add(stage::PickKernel{planes[1], 0, 30000, planes[0]});
        break;
      default:
        graph.add(stage::PickKernel{
            upsampled_rows(graph, blurred(graph, node_means(graph, planes[1], shift), taps), shift),
            shift, 8000, planes[0]});
    }
  }
  output_all(graph, planes[0]);
  return graph;
}

TEST(Planner, AnyBandGivesWhatWholePlanesDo) {
  for (uint32_t seed = 0; seed < 150; ++seed) {
    const std::vector<int16_t> expected =
        values_of(random_graph(seed), BackendKind::reference, kMaxSide);
    for (const int band : {8, 40})
      EXPECT_EQ(values_of(random_graph(seed), BackendKind::cpu, band), expected) << seed;
  }
}

TEST(Planner, AWideBlurSpreadsAnEdgeAsAGaussianDoes) {
  for (const double sigma : {3.0, 20.0, 70.0}) {
    Graph graph({8, 2048}, Edge::mirror);
    std::vector<int16_t> step(2048, 0);
    std::fill(step.begin() + 1024, step.end(), kWhite);
    const Field field{Field::Kind::map, 0, kWhite,
                      std::make_shared<ToneMap>(ToneMap{{1, 2048}, step})};
    const Geometry geometry{.grid = graph.grid(),
                            .edge_x = Edge::mirror,
                            .placement = {},
                            .stretch = Stretch::over(graph.grid()),
                            .sampling = {},
                            .drawing = {}};
    output_all(graph, widely_blurred(graph, sampled(graph, geometry, field), sigma));
    const std::vector<int16_t> values = values_of(std::move(graph), BackendKind::cpu, 64);
    for (int y = 0; y < 2048; ++y)
      ASSERT_NEAR(values[8 * y] / double{kWhite},
                  std::erfc((1023.5 - y) / sigma / std::sqrt(2)) / 2, 0.01)
          << sigma << " " << y;
  }
}

TEST(Planner, DerivesMarginsAndRingsAndSharesWhatABandUsesUp) {
  Graph graph({100, 10'000}, Edge::mirror);
  const BlurTaps taps(10, 100);
  const Plane noise = white_noise(graph, 1, {});
  output_all(graph, blurred(graph, blurred(graph, noise, taps), taps));
  EXPECT_EQ(margin_of(graph).x, 20);
  EXPECT_EQ(margin_of(graph).y, 20);
  const Plan plan(graph, {16, 0}, false);
  EXPECT_EQ(plan.schedules.front().rows_held()[noise.id], 16 + 2 * 10);
  // Of the five planes, the two between the halves of a blur are one block.
  EXPECT_EQ(plan.blocks.size(), 4U);
}

TEST(Planner, ComputesOnlyTheRowsThatAreNeeded) {
  Graph graph({10, 1000}, Edge::mirror);
  const BlurTaps taps(10, 100);
  white_noise(graph, 2, {});
  graph.output(
      std::array{Graph::Output{blurred(graph, white_noise(graph, 1, {}), taps).as<uint8_t>()}},
      {500, 600});
  std::vector<int> rows(5);
  Schedule(graph, 0, 16).for_each_operation([&](int entry, Range piece) {
    rows[entry] += piece.size();
  });
  EXPECT_EQ(rows, (std::vector{0, 120, 100, 100, 100}));
}

TEST(Planner, RefusesToReadWhatNothingHasWritten) {
  Graph graph({10, 10}, Edge::mirror);
  const BlurTaps taps(1, 100);
  output_all(graph, blurred(graph, graph.cells(), taps));
  EXPECT_THROW(margin_of(graph), std::logic_error);
}

TEST(Planner, AStageThatDeclaresTooShortAReachIsCaught) {
#ifndef MORPHOGEN_CHECK_REACH
  GTEST_SKIP() << "accesses are checked in a debug build, and by scripts/test --sanitized";
#endif
  // With this slant, every pixel is the spline through rows and columns 0 to 3.
  const Linear second{.offset = int64_t{1} << Slant::kBits};
  const auto run_declaring = [&](int rows) {
    const Axis down{std::vector<int32_t>(40), std::vector<int16_t>(size_t{40} * rows), rows};
    Graph graph({20, 40}, Edge::mirror);
    const Plane noise = white_noise(graph, 1, {});
    const Plane out = graph.cells();
    graph.add(stage::ResampleSlanted{noise, out, {second, second}, down.view()});
    output_all(graph, out);
    values_of(std::move(graph), BackendKind::reference, 8);
  };
  run_declaring(4);
  EXPECT_THAT([&] { run_declaring(3); },
              testing::ThrowsMessage<std::logic_error>(
                  testing::HasSubstr("beyond its declared reach, to row 3")));
}

}  // namespace

}  // namespace morphogen::test
