#include "effects/grow/lighting.h"

#include <cmath>

#include "core/exact_math.h"
#include "core/threads.h"

namespace morphogen {
namespace {

/// The grid has a row above the region and one below, for the relief's slope.
Graph lighting_graph(const Layout& layout, const Finish& finish) {
  const int rows = layout.region.rows.size();
  Graph graph({layout.size.width, rows + 2}, finish.wrap ? Edge::wrap : Edge::mirror);
  const Plane colours = graph.interleaved(3);
  const Plane relief = graph.cells();
  graph.input(std::array{colours, relief});
  if (finish.steepness > 0) {
    const auto fixed = [](double value) {
      return static_cast<int>(std::lround(std::min(stage::Impasto::kOne * value, 1e9)));
    };
    const auto [right, up] = exact::direction(finish.light);
    graph.add(stage::Impasto{relief, colours.as<uint16_t>(), fixed(finish.steepness), fixed(right),
                             fixed(up)});
  }
  graph.output(std::array{Graph::Output{colours.as<uint8_t>()}}, {1, rows + 1});
  return graph;
}

class MadeRows final : public PlaneSource {
 public:
  MadeRows(const Lighting::RowMaker& make_row, const Layout& layout, Edge edge)
      : make_row_(make_row), layout_(layout), edge_(edge) {}

  void read(std::span<const Plane> planes, Range rows) override {
    parallel_ranges(rows, 2, [&](Range part) {
      for (int i = part.begin; i < part.end; ++i) {
        make_row_(fold(layout_.region.rows.begin + i - 1, layout_.size.height, edge_),
                  planes[0].as<uint16_t>().row(i), planes[1].row(i));
      }
    });
  }

 private:
  const Lighting::RowMaker& make_row_;
  const Layout& layout_;
  Edge edge_;
};

}  // namespace

Lighting::Lighting(const Layout& layout, const Finish& finish)
    : layout_(layout), finish_(finish), pipeline_(lighting_graph(layout, finish)) {}

Run Lighting::on_its_backend(Run run) const {
  if (finish_.steepness > 0) return run;
  run.reserved += run.backend->overhead();
  run.backend = run.host_backend;
  return run;
}

int64_t Lighting::least_bytes(const Run& run) const {
  return pipeline_.least_bytes(on_its_backend(run));
}

void Lighting::write(const RowMaker& make_row, RgbWriter& rows, const Run& run,
                     int64_t other_bytes) {
  MadeRows source(make_row, layout_, finish_.wrap ? Edge::wrap : Edge::mirror);
  pipeline_.prepare(on_its_backend(run), other_bytes);
  pipeline_.run(&source, rows, run);
  rows.finish();
}

}  // namespace morphogen
