#include "pipeline/graph.h"

#include <algorithm>
#include <utility>

namespace morphogen::inline pipeline {
namespace {

class Recorder final : public Ports {
 public:
  explicit Recorder(Stage stage) {
    std::visit([this](auto& chosen) { chosen.declare(*this); }, stage);
  }

  std::vector<Port> ports;
  std::vector<Table> tables;

 private:
  BytePlane on_plane(const BytePlane& plane, Use use, const Reach& reach) override {
    ports.push_back({plane.id, use, reach});
    return plane;
  }
  const void* on_table(const void* values, size_t bytes, TableKind kind) override {
    tables.push_back({values, bytes, kind});
    return values;
  }
};

}  // namespace

BytePlane Graph::make(const PlaneInfo& info) {
  planes_.push_back(info);
  return view_of(static_cast<int>(planes_.size()) - 1);
}

BytePlane Graph::view_of(int id) const {
  return {.width = planes_[id].size.width,
          .height = planes_[id].size.height,
          .edge_x = edge_x_,
          .id = id};
}

Plane Graph::on_grid(Cell shift) {
  const Size size{divide_up(grid_.width, 1 << shift.x), divide_up(grid_.height, 1 << shift.y)};
  return make({.size = size, .row_bytes = int64_t{2} * size.width, .shift = shift}).as<int16_t>();
}

Plane Graph::interleaved(int values) {
  return rows_of(values * grid_.width);
}

Plane Graph::rows_of(int values) {
  return make({{values, grid_.height}, int64_t{2} * values}).as<int16_t>();
}

BytePlane Graph::states() {
  return make({.size = grid_, .row_bytes = grid_.width, .value_bytes = 1, .is_state = true});
}

Plane Graph::off_grid(Size size) {
  return make({.size = size, .row_bytes = int64_t{2} * size.width, .on_grid = false}).as<int16_t>();
}

BytePlane Graph::pixels(Size size, int64_t row_bytes) {
  return make({.size = size, .row_bytes = row_bytes, .value_bytes = 1, .on_grid = false});
}

Plane Graph::ragged(int rows, int most_bytes) {
  const Plane plane = off_grid({divide_up(most_bytes, 2), rows});
  planes_.back().is_ragged = true;
  return plane;
}

BytePlane Graph::bytes_beside(const BytePlane& other, int row_bytes) {
  return make({.size = {row_bytes, other.height},
               .row_bytes = row_bytes,
               .value_bytes = 1,
               .on_grid = planes_.at(other.id).on_grid});
}

Plane Graph::like(const Plane& other) {
  PlaneInfo info = planes_.at(other.id);
  info.lasts = false;
  return make(info).as<int16_t>();
}

Plane Graph::lasting(const Plane& plane, Range rows) {
  planes_.at(plane.id).lasting_rows = rows.clipped(plane.height);
  planes_.at(plane.id).lasts = true;
  return plane;
}

Entry Graph::entry_of(const Stage& stage) const {
  Entry entry{Entry::Kind::stage, stage, Recorder(stage).ports};
  const auto written = std::find_if(entry.ports.begin(), entry.ports.end(), [](const Port& port) {
    return port.use == Use::write || port.use == Use::update;
  });
  entry.domain = written->plane;
  entry.columns = planes_.at(entry.domain).size.width;
  std::visit(
      [&]<class Any>(const Any& chosen) {
        entry.is_step = IsStep<Any>;
        if constexpr (requires { chosen.columns(); }) entry.columns = chosen.columns();
      },
      stage);
  return entry;
}

void Graph::add(const Stage& stage) {
  programs_.back().push_back(entry_of(stage));
  for (const Table& table : Recorder(stage).tables) {
    const auto same = [&](const Table& known) { return known.values == table.values; };
    if (std::none_of(tables_.begin(), tables_.end(), same)) tables_.push_back(table);
  }
}

void Graph::repeat(int iterations, LoopBody body) {
  programs_.back().push_back(
      {.kind = Entry::Kind::loop, .iterations = iterations, .body = std::move(body)});
}

int Graph::iterations(int program) const {
  int count = 0;
  for (const Entry& entry : programs_.at(program)) count += entry.iterations;
  return count;
}

Graph Graph::emptied() const {
  Graph graph(grid_, edge_x_);
  graph.planes_ = planes_;
  graph.tables_ = tables_;
  graph.kept_ = kept_;
  return graph;
}

Graph Graph::unrolled() const {
  Graph flat = emptied();
  for (const std::vector<Entry>& program : programs_) {
    if (&program != &programs_.front()) flat.next_program();
    for (const Entry& entry : program) {
      if (entry.kind != Entry::Kind::loop) flat.programs_.back().push_back(entry);
      for (int i = 0; i < entry.iterations; ++i) entry.body(flat, i);
    }
  }
  return flat;
}

void Graph::input(std::span<const Plane> planes) {
  Entry entry{
      .kind = Entry::Kind::input, .domain = planes.front().id, .columns = planes.front().width};
  for (const Plane& plane : planes) entry.ports.push_back({plane.id, Use::write});
  programs_.back().push_back(entry);
}

void Graph::output(std::span<const Output> planes, Range rows) {
  const BytePlane& first = planes.front().plane;
  Entry entry{
      .kind = Entry::Kind::output, .domain = first.id, .columns = first.width, .rows = rows};
  for (const auto& [plane, reach] : planes) entry.ports.push_back({plane.id, Use::read, reach});
  programs_.back().push_back(entry);
}

void Graph::end_otherwise(const std::function<void(const std::vector<BytePlane>&)>& end) {
  for (std::vector<Entry>& program : std::exchange(programs_, {})) {
    std::vector<BytePlane> planes;
    for (const Port& port : program.back().ports) planes.push_back(view_of(port.plane));
    program.pop_back();
    programs_.push_back(std::move(program));
    end(planes);
  }
}

Cell Graph::finer_by(const Entry& entry, const Port& port) const {
  const Cell own = planes_[entry.domain].shift;
  const Cell other = planes_[port.plane].shift;
  return {own.x - other.x, own.y - other.y};
}

Range Graph::rows_needed(const Entry& entry, const Port& port, Range rows) const {
  return port.reach.down.of(rows, finer_by(entry, port).y);
}

Range Graph::columns_needed(const Entry& entry, const Port& port, Range columns) const {
  return port.reach.across.of(columns, finer_by(entry, port).x);
}

int Graph::largest_node() const {
  int largest = kLargestNode;
  for (const PlaneInfo& plane : planes_) largest = std::max(largest, 1 << plane.shift.y);
  return largest;
}

Size Graph::step_reach() const {
  Size reach;
  for_each_step([&](const auto& step) {
    reach = {std::max(reach.width, step.reach().width),
             std::max(reach.height, step.reach().height)};
  });
  return reach;
}

}  // namespace morphogen::inline pipeline
