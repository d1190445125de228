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

Context silent(Context context) {
  context.progress = {};
  return context;
}

std::vector<Plane> state_planes(Graph& graph, int count) {
  std::vector<Plane> planes(count);
  for (Plane& plane : planes) plane = graph.cells();
  return planes;
}

void output_state(Graph& graph, const std::vector<Plane>& planes, Range rows) {
  std::vector<Graph::Output> outputs(planes.size());
  for (size_t i = 0; i < planes.size(); ++i) outputs[i].plane = planes[i].as<uint8_t>();
  graph.output(outputs, rows);
}

}  // namespace

void StateBlend::read(int y, int16_t* row, std::vector<int16_t>& spare) const {
  const auto weight = static_cast<int>(std::lround(kQ14 * share));
  from->read(from_row + y, row);
  if (weight == 0) return;
  if (spare.empty()) spare = to->blank_row();
  to->read(to_row + y, spare.data());
  for (size_t i = 0; i < spare.size(); ++i)
    row[i] = static_cast<int16_t>(row[i] + mul14(spare[i] - row[i], weight));
}

void StateRows::read(std::span<const Plane> planes, Range rows) {
  const int width = moment_.from->grid().width;
  parallel_ranges(rows, rows_worth_sharing(width), [&](Range part) {
    std::vector<int16_t> row = moment_.from->blank_row();
    std::vector<int16_t> spare;
    for (int y = part.begin; y < part.end; ++y) {
      moment_.read(modulo(y + origin_.y, height_), row.data(), spare);
      for (size_t i = 0; i < planes.size(); ++i)
        std::copy_n(&row[i * width + origin_.x], planes[i].width, planes[i].row(y));
    }
  });
}

Evolution::Evolution(Size grid, int planes, bool wraps, const Pass& pass)
    : grid_(grid), planes_(planes), wraps_(wraps) {
  Graph graph = streaming_graph(pass, 0);
  if (wraps) graph = streaming_graph(pass, round_up(margin_of(graph).y, graph.largest_node()));
  streaming_.emplace(std::move(graph));
  resident_.emplace(resident_graph(pass));
}

Graph Evolution::streaming_graph(const Pass& pass, int margin) {
  geometry_.grid = {grid_.width, grid_.height + 2 * margin};
  geometry_.edge_x = wraps_ ? Edge::wrap : Edge::mirror;
  geometry_.stretch = Stretch::over(grid_);
  if (wraps_) geometry_.placement = {{0, -margin}, {grid_.width, 0}, {0, grid_.height}};
  Graph graph(geometry_.grid, geometry_.edge_x);
  const std::array states{state_planes(graph, planes_), state_planes(graph, planes_)};
  graph.input(states[0]);
  pass(graph, geometry_, states[0], states[1]);
  output_state(graph, states[1], own_rows());
  return graph;
}

Graph Evolution::resident_graph(const Pass& pass) const {
  Graph graph(geometry_.grid, geometry_.edge_x);
  const std::array states{state_planes(graph, planes_), state_planes(graph, planes_)};
  for (int state = 0; state < 2; ++state) {
    const std::vector<Plane>& planes = states[state];
    for (const Plane& plane : planes) graph.lasting(plane, own_rows());
    if (state > 0) graph.next_program();
    graph.input(planes);
    output_state(graph, planes, {});

    graph.next_program();
    for (const Plane& plane : planes) {
      if (wraps_)
        graph.add(stage::RepeatRows{
            .plane = plane, .same = plane, .first = own_rows().begin, .period = grid_.height});
    }
    pass(graph, geometry_, planes, states[1 - state]);
    output_state(graph, planes, {});

    graph.next_program();
    output_state(graph, planes, own_rows());
  }
  return graph;
}

int64_t Evolution::streaming_bytes(const Context& context) const {
  if (streaming_bytes_) return *streaming_bytes_;
  const int64_t least = streaming_->least_bytes(context);
  return streaming_bytes_.emplace(least + std::min(kTimesLeastBytes * least, kMostSpareBytes));
}

int64_t Evolution::footprint(const Context& context) const {
  const Size values{planes_ * grid_.width, grid_.height};
  return 2 * ScratchImage::footprint(values, sizeof(int16_t), context.spill(kMostStateBytes)) +
         int64_t{6} * thread_count() * values.width + streaming_bytes(context);
}

void Evolution::start(const std::function<void(int y, int16_t* row)>& fill,
                      const Context& context) {
  for (std::optional<ModelState>& state : states_) {
    if (!state) state.emplace(grid_, planes_, context.spill(kMostStateBytes));
  }
  is_loaded_ = false;
  is_home_ = {true, true};
  parallel_ranges({0, grid_.height}, rows_worth_sharing(grid_.width), [&](Range rows) {
    std::vector<int16_t> row = states_[newest_]->blank_row();
    for (int y = rows.begin; y < rows.end; ++y) {
      fill(y, row.data());
      states_[newest_]->write(y, row.data());
    }
  });
}

void Evolution::steer(const StateBlend& target, double share, const Context& context) {
  const StateBlend moved{&now(context), 0, target.from, target.from_row, share};
  start(
      [&](int y, int16_t* row) {
        std::vector<int16_t> spare;
        moved.read(y, row, spare);
      },
      context);
}

int64_t Evolution::settle(int64_t spare, const Context& context) {
  const int64_t bytes = resident_->bytes_at(Band::preferred, context);
  // The drawing is left as much.
  if (bytes <= std::min(spare / 2, context.most_held)) {
    try {
      if (resident_->bytes() == 0) resident_->prepare(with_allowance(context, bytes), 0);
      streaming_->release();
      is_resident_ = true;
      return bytes;
    } catch (const OutOfDeviceMemory&) {
      // Streaming needs less.
    }
  }
  for (int state = 0; state < 2 && is_loaded_; ++state) at_home(state, context);
  resident_->release();
  is_resident_ = is_loaded_ = false;
  return 0;
}

void Evolution::run_resident(Program program, int state, const Context& context,
                             FrameValues frame) {
  const StateBlend moment{&*states_[state]};
  StateRows source(moment, geometry_.placement.origin, grid_.height);
  StateWriter sink(*states_[state], own_rows().begin);
  resident_->run(program == Program::load ? &source : nullptr, sink,
                 program == Program::pass ? context : silent(context),
                 3 * state + static_cast<int>(program), frame);
}

const ModelState& Evolution::at_home(int state, const Context& context) {
  if (!is_home_[state]) run_resident(Program::fetch, state, context);
  is_home_[state] = true;
  return *states_[state];
}

void Evolution::run_pass(FrameValues frame, const Context& context) {
  if (is_resident_) {
    if (!is_loaded_) run_resident(Program::load, newest_, context);
    is_loaded_ = true;
    run_resident(Program::pass, newest_, context, frame);
  } else {
    const Context own = with_allowance(context, streaming_bytes(context));
    streaming_->prepare(own, 0);
    const StateBlend moment{&*states_[newest_]};
    StateRows source(moment, geometry_.placement.origin, grid_.height);
    StateWriter sink(*states_[1 - newest_], own_rows().begin);
    streaming_->run(&source, sink, own, 0, frame);
  }
  newest_ = 1 - newest_;
  is_home_[newest_] = !is_resident_;
}

}  // namespace morphogen::inline models
