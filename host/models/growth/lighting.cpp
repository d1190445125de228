#include "models/growth/lighting.h"

#include <cmath>

#include "chains/chains.h"
#include "chains/samples.h"
#include "core/exact_math.h"
#include "core/threads.h"

namespace morphogen::inline models {
namespace {

class MadeRows final : public PlaneSource {
 public:
  MadeRows(std::unique_ptr<PaintRows> rows, const Layout& layout, Edge edge)
      : rows_(std::move(rows)), layout_(layout), edge_(edge) {}

  void read(std::span<const Plane> planes, Range rows) override {
    parallel_ranges(rows, 2, [&](Range part) {
      for (int row = part.begin; row < part.end; ++row)
        rows_->fill(fold(layout_.region.rows.begin + row - 1, layout_.size.height, edge_), planes,
                    row);
    });
  }

 private:
  std::unique_ptr<PaintRows> rows_;
  const Layout& layout_;
  Edge edge_;
};

/// Heights, lowered where the impasto is under its greatest.
Plane under_impasto(Graph& graph, const Layout& layout, const LightOptions& finish,
                    const Plane& heights) {
  if (!finish.impasto.varies()) return heights;
  Geometry geometry;
  geometry.stretch = Stretch::over(layout.size);
  geometry.placement.origin = {0, layout.region.rows.begin - 1};
  return mixed(graph, filled(graph, graph.cells(), 0), heights,
               sampled_shares(graph, geometry, finish.impasto));
}

}  // namespace

Graph painted_rows(const Layout& layout, const LightOptions& finish) {
  return {{layout.size.width, layout.region.rows.size() + 2},
          finish.wrap ? Edge::wrap : Edge::mirror};
}

void add_impasto(Graph& graph, const Layout& layout, const LightOptions& finish,
                 const Plane& relief, const Plane& colours) {
  if (finish.steepness <= 0) return;
  const auto fixed = [](double value) {
    return static_cast<int>(std::lround(std::min(stage::Impasto::kOne * value, 1e9)));
  };
  const auto [right, up] = exact::direction(finish.light);
  graph.add(stage::Impasto{.relief = under_impasto(graph, layout, finish, relief),
                           .colours = colours.as<uint16_t>(),
                           .steepness = fixed(finish.steepness),
                           .light_right = fixed(right),
                           .light_up = fixed(up)});
}

void output_lit(Graph& graph, const Layout& layout, const LightOptions& finish,
                const Plane& colours) {
  output_colours(graph, colours, finish.output, {layout.region.columns.begin, 1});
}

Graph unlit_graph(const Layout& layout, const LightOptions& finish) {
  Graph graph = painted_rows(layout, finish);
  const Plane samples = graph.rows_of(divide_up(3 * layout.size.width, 2));
  graph.input({&samples, 1});
  output_rows(graph, samples.as<uint8_t>(), finish.output, {layout.region.columns.begin, 1});
  return graph;
}

Graph lighting_graph(const Layout& layout, const LightOptions& finish) {
  Graph graph = painted_rows(layout, finish);
  const Plane colours = graph.interleaved(3);
  const Plane relief = graph.cells();
  graph.input(std::array{colours, relief});
  add_impasto(graph, layout, finish, relief, colours);
  output_lit(graph, layout, finish, colours);
  return graph;
}

Lighting::Lighting(const Layout& layout, bool wrap, Graph graph)
    : layout_(layout),
      wrap_(wrap),
      gains_by_device_(
          std::ranges::any_of(graph.programs().front(),
                              [](const Entry& entry) {
                                return std::holds_alternative<stage::Impasto>(entry.stage) ||
                                       std::holds_alternative<stage::BlendDabs>(entry.stage);
                              })),
      pipeline_(std::move(graph)) {}

Context Lighting::on_its_backend(Context context) const {
  if (gains_by_device_) return context;
  context.reserved += context.backend->overhead();
  context.backend = context.host_backend;
  return context;
}

int64_t Lighting::least_bytes(const Context& context) const {
  return pipeline_.least_bytes(on_its_backend(context));
}

Advance Lighting::start(std::unique_ptr<PaintRows> rows, RowWriter& writer, const Context& context,
                        int64_t other_bytes) {
  source_ = std::make_unique<MadeRows>(std::move(rows), layout_, wrap_ ? Edge::wrap : Edge::mirror);
  pipeline_.prepare(on_its_backend(context), other_bytes);
  return pipeline_.start(source_.get(), writer, context);
}

}  // namespace morphogen::inline models
