#include "models/living/evolution.h"

#include "core/threads.h"
#include "pipeline/budget.h"

namespace morphogen::inline models {
namespace {

/// A larger state goes to a scratch file.
constexpr int64_t kMostStateBytes = int64_t{64} << 20;
/// The pipeline has this many times what its lowest band needs, up to a limit.
constexpr int kTimesLeastBytes = 8;
constexpr int64_t kMostSpareBytes = int64_t{96} << 20;

int rows_worth_sharing(int width) {
  return divide_up(1 << 16, width);
}

class StateWriter final : public PlaneSink {
 public:
  StateWriter(ModelState& state, int margin) : state_(state), margin_(margin) {}

  void write(std::span<const BytePlane> planes, Range rows) override {
    const int width = state_.grid().width;
    parallel_ranges(rows, rows_worth_sharing(width), [&](Range part) {
      std::vector<int16_t> row = state_.blank_row();
      for (int y = part.begin; y < part.end; ++y) {
        for (size_t i = 0; i < planes.size(); ++i)
          std::copy_n(planes[i].as<int16_t>().row(y), width, &row[i * width]);
        state_.write(y - margin_, row.data());
      }
    });
  }

 private:
  ModelState& state_;
  int margin_;
};

}  // namespace

void StateRows::read(std::span<const Plane> planes, Range rows) {
  const int width = moment_.from->grid().width;
  const auto share = static_cast<int>(std::lround(kQ14 * moment_.share));
  parallel_ranges(rows, rows_worth_sharing(width), [&](Range part) {
    std::vector<int16_t> row = moment_.from->blank_row();
    std::vector<int16_t> other(share > 0 ? row.size() : 0);
    for (int y = part.begin; y < part.end; ++y) {
      const int own = modulo(y + origin_.y, height_);
      moment_.from->read(moment_.from_row + own, row.data());
      if (share > 0) moment_.to->read(moment_.to_row + own, other.data());
      for (size_t i = 0; i < other.size(); ++i)
        row[i] = static_cast<int16_t>(row[i] + mul14(other[i] - row[i], share));
      for (size_t i = 0; i < planes.size(); ++i)
        std::copy_n(&row[i * width + origin_.x], planes[i].width, planes[i].row(y));
    }
  });
}

Evolution::Evolution(Size grid, int planes, bool wraps, const Pass& pass)
    : grid_(grid), planes_(planes), wraps_(wraps) {
  Graph graph = graph_with(pass, 0);
  if (wraps) graph = graph_with(pass, round_up(margin_of(graph).y, graph.largest_node()));
  pipeline_.emplace(std::move(graph));
}

Graph Evolution::graph_with(const Pass& pass, int margin) {
  geometry_.grid = {grid_.width, grid_.height + 2 * margin};
  geometry_.edge_x = wraps_ ? Edge::wrap : Edge::mirror;
  geometry_.stretch = Stretch::over(grid_);
  if (wraps_) geometry_.placement = {{0, -margin}, {grid_.width, 0}, {0, grid_.height}};
  Graph graph(geometry_.grid, geometry_.edge_x);
  std::vector<Plane> planes(planes_);
  for (Plane& plane : planes) plane = graph.cells();
  graph.input(planes);
  std::vector<Graph::Output> outputs;
  for (const Plane& plane : pass(graph, geometry_, planes))
    outputs.push_back({plane.as<uint8_t>()});
  graph.output(outputs, {margin, margin + grid_.height});
  return graph;
}

int64_t Evolution::pipeline_bytes(const Context& context) const {
  if (pipeline_bytes_) return *pipeline_bytes_;
  const int64_t least = pipeline_->least_bytes(context);
  return pipeline_bytes_.emplace(least + std::min(kTimesLeastBytes * least, kMostSpareBytes));
}

int64_t Evolution::footprint(const Context& context) const {
  const Size values{planes_ * grid_.width, grid_.height};
  return 2 * ScratchImage::footprint(values, sizeof(int16_t), context.spill(kMostStateBytes)) +
         int64_t{6} * thread_count() * values.width + pipeline_bytes(context);
}

void Evolution::start(const std::function<void(int y, int16_t* row)>& fill,
                      const Context& context) {
  for (std::optional<ModelState>& state : states_) {
    if (!state) state.emplace(grid_, planes_, context.spill(kMostStateBytes));
  }
  parallel_ranges({0, grid_.height}, rows_worth_sharing(grid_.width), [&](Range rows) {
    std::vector<int16_t> row = now().blank_row();
    for (int y = rows.begin; y < rows.end; ++y) {
      fill(y, row.data());
      states_[newest_]->write(y, row.data());
    }
  });
}

void Evolution::run_pass(FrameValues frame, const Context& context) {
  const Context own = with_allowance(context, pipeline_bytes(context));
  pipeline_->prepare(own, 0);
  const StateBlend moment{&now()};
  StateRows source(moment, geometry_.placement.origin, grid_.height);
  StateWriter sink(*states_[1 - newest_], -geometry_.placement.origin.y);
  pipeline_->run(&source, sink, own, 0, frame);
  newest_ = 1 - newest_;
}

}  // namespace morphogen::inline models
