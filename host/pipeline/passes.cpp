#include "pipeline/passes.h"

#include <stdexcept>

#include "core/threads.h"

namespace morphogen::inline pipeline {
namespace {

/// For each plane that a program uses: whether it needs the values from before, and whether it
/// leaves others.
struct PlaneUse {
  bool needs_earlier = false;
  bool changes = false;
};

std::map<int, PlaneUse> plane_uses(const std::vector<Entry>& program) {
  std::map<int, PlaneUse> uses;
  for (const Entry& entry : program) {
    for (const Port& port : entry.ports) {
      PlaneUse& use = uses.try_emplace(port.plane, PlaneUse{port.use != Use::write}).first->second;
      use.changes = use.changes || port.use != Use::read;
    }
  }
  return uses;
}

}  // namespace

Passes::Passes(const Graph& graph, int iterations) : graph_(graph), iterations_(iterations) {
  for (int program = 0; program < std::ssize(graph.programs()); ++program) {
    auto& stores =
        stores_.emplace_back(std::max(divide_up(graph.iterations(program), iterations), 1));
    std::set<int> needed_later;
    for (int index = count(program) - 1; index >= 0; --index) {
      stop_if_cancelled();
      const Graph pass = stages_of(program, index);
      for (const auto& [plane, use] : plane_uses(pass.programs().front())) {
        const PlaneInfo& info = pass.planes()[plane];
        if (use.changes && (info.lasts || needed_later.contains(plane)))
          stores[index].insert(plane);
        if (use.needs_earlier) needed_later.insert(plane);
        if (!use.needs_earlier) needed_later.erase(plane);
      }
    }
  }
}

Graph Passes::stages_of(int program, int index) const {
  const bool is_last = index == count(program) - 1;
  const Range own{index * iterations_, is_last ? INT32_MAX : (index + 1) * iterations_};
  Graph pass = graph_.emptied();
  // Pixels far outnumber cells, so whatever is drawn from the grid waits for the last pass.
  std::set<int> drawn;
  const auto is_drawn_from = [&](const Port& port) {
    return graph_.planes()[port.plane].on_grid || drawn.contains(port.plane);
  };
  int before = 0;
  for (const Entry& entry : graph_.programs()[program]) {
    if (entry.kind == Entry::Kind::loop) {
      const Range part = own.shifted(-before).clipped(entry.iterations);
      for (int i = part.begin; i < part.end; ++i) entry.body(pass, i);
      before += entry.iterations;
      continue;
    }
    const bool draws = !graph_.planes()[entry.domain].on_grid &&
                       std::any_of(entry.ports.begin(), entry.ports.end(), is_drawn_from);
    for (const Port& port : entry.ports) {
      if (draws && port.use != Use::read) drawn.insert(port.plane);
    }
    if (draws ? is_last : before >= own.begin && before < own.end)
      pass.programs_.front().push_back(entry);
  }
  return pass;
}

Graph Passes::pass(int program, int index) const {
  Graph pass = stages_of(program, index);
  for (PlaneInfo& plane : pass.planes_) plane.lasts = false;
  const auto transfer = [&](Entry::Kind kind, int plane) {
    const bool loads = kind == Entry::Kind::load;
    return Entry{.kind = kind,
                 .ports = {{plane, loads ? Use::write : Use::read}},
                 .domain = plane,
                 .rows = {0, loads ? 0 : pass.planes()[plane].size.height}};
  };
  std::vector<Entry>& entries = pass.programs_.front();
  for (const auto& [plane, use] : plane_uses(entries)) {
    if (use.needs_earlier) entries.insert(entries.begin(), transfer(Entry::Kind::load, plane));
  }
  // An output stays the last entry.
  for (const int plane : stores_[program][index])
    entries.insert(entries.end() - (index == count(program) - 1 ? 1 : 0),
                   transfer(Entry::Kind::store, plane));
  return pass;
}

int64_t Passes::stored_bytes(bool packs_states) const {
  std::set<int> all;
  for (const auto& program : stores_) {
    for (const std::set<int>& planes : program) all.insert(planes.begin(), planes.end());
  }
  int64_t bytes = 0;
  for (const int id : all) {
    const PlaneInfo& plane = graph_.planes()[id];
    bytes += int64_t{ring_pitch(plane, packs_states)} * plane.size.height;
  }
  return bytes;
}

void PlaneStore::transfer(Entry::Kind kind, Executor& executor, const BytePlane& ring, Range rows) {
  ScratchImage& whole =
      planes_.try_emplace(ring.id, Size{ring.pitch, ring.height}, 1, ring.pitch, spill_)
          .first->second;
  std::vector<uint8_t> buffer;
  while (!rows.empty()) {
    const int count = std::min(ring.adjacent_rows(rows), std::max(kBufferBytes / ring.pitch, 1));
    const Rect part{{0, ring.pitch}, {rows.begin, rows.begin + count}};
    buffer.resize(part.area());
    if (kind == Entry::Kind::load) {
      whole.read(part, buffer.data(), ring.pitch);
      executor.write(ring.row(rows.begin), buffer.data(), buffer.size());
    } else {
      executor.read(buffer.data(), ring.row(rows.begin), buffer.size());
      whole.write(part, buffer.data(), ring.pitch);
    }
    rows.begin += count;
  }
}

}  // namespace morphogen::inline pipeline
