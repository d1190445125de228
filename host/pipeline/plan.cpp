#include "pipeline/plan.h"

#include <algorithm>
#include <bit>
#include <numeric>

#include "core/threads.h"

namespace morphogen::inline pipeline {
namespace {

constexpr int64_t kCacheLine = 64;

/// A ring that can hold any `rows` consecutive rows of a plane.
BytePlane ring_shape(const Plan& plan, int id, int rows) {
  const PlaneInfo& plane = plan.graph.planes()[id];
  const auto slots = static_cast<int>(std::bit_ceil(static_cast<unsigned>(rows)));
  return {nullptr,
          plane.size.width,
          plane.size.height,
          ring_pitch(plane, plan.packs_states),
          slots >= plane.size.height && !plane.is_ragged ? -1 : slots - 1,
          plan.graph.edge_x(),
          id};
}

}  // namespace

int ring_pitch(const PlaneInfo& plane, bool packs_states) {
  const int64_t row_bytes =
      divide_up<int64_t>(plane.row_bytes, plane.is_state && packs_states ? 8 : 1);
  // An odd number of cache lines, so that the rows of a column fall into different cache sets.
  return static_cast<int>((divide_up(row_bytes + kRowPaddingBytes, kCacheLine) | 1) * kCacheLine);
}

size_t ring_bytes(const BytePlane& shape) {
  return size_t{1} * shape.pitch *
         (shape.mask < 0 ? round_up(shape.height, kRowAlignment) : shape.mask + 1);
}

Plan::Plan(const Graph& graph, Tiling tiling, bool packs_states)
    : graph(graph), tiling(tiling), packs_states(packs_states), rings(graph.planes().size()) {
  for (int id = 0; id < std::ssize(rings); ++id) {
    if (!graph.planes()[id].lasts) continue;
    rings[id] = {ring_shape(*this, id, graph.planes()[id].size.height),
                 static_cast<int>(blocks.size())};
    blocks.push_back({ring_bytes(rings[id].shape)});
  }
  const size_t lasting_blocks = blocks.size();
  this->tiling.band = 0;
  for (int program = 0; program < std::ssize(graph.programs()); ++program) {
    place_planes(schedules.emplace_back(graph, program, tiling.band), lasting_blocks);
    this->tiling.band = std::max(this->tiling.band, schedules.back().band());
    for (const Entry& entry : schedules.back().entries()) {
      for (const Port& port : entry.ports) {
        const bool crosses = entry.kind == Entry::Kind::input || entry.kind == Entry::Kind::output;
        if (crosses && rings[port.plane].block >= 0) blocks[rings[port.plane].block].crosses = true;
      }
    }
  }
}

void Plan::place_planes(const Schedule& schedule, size_t first_shared_block) {
  const std::vector<int> held = schedule.rows_held();
  const std::vector<Range> lives = schedule.lifetimes();
  std::vector<int> order(rings.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&](int a, int b) { return lives[a].begin < lives[b].begin; });
  std::vector<int> free_from(blocks.size());
  for (const int id : order) {
    if (lives[id].empty() || graph.planes()[id].lasts) continue;
    stop_if_cancelled();
    const BytePlane shape = ring_shape(*this, id, held[id]);
    // Only a block of just the right size, so that a small plane never takes a large one's.
    size_t block = first_shared_block;
    while (block < blocks.size() &&
           (free_from[block] > lives[id].begin || blocks[block].bytes != ring_bytes(shape)))
      ++block;
    if (block == blocks.size()) {
      blocks.push_back({ring_bytes(shape)});
      free_from.push_back(0);
    }
    free_from[block] = lives[id].end;
    rings[id] = {shape, static_cast<int>(block)};
  }
}

int64_t Plan::block_bytes() const {
  int64_t bytes = 0;
  for (const Block& block : blocks) bytes += static_cast<int64_t>(block.bytes);
  return bytes;
}

int64_t Plan::crossing_bytes() const {
  int64_t bytes = 0;
  for (const Block& block : blocks) bytes += block.crosses ? static_cast<int64_t>(block.bytes) : 0;
  return bytes;
}

int64_t Plan::table_bytes() const {
  int64_t bytes = 0;
  for (const Table& table : graph.tables()) bytes += static_cast<int64_t>(table.bytes);
  return bytes;
}

int64_t Plan::own_bytes() const {
  int64_t bytes = 0;
  for (const Table& table : graph.tables())
    bytes += table.kind == TableKind::own ? static_cast<int64_t>(table.bytes) : 0;
  for (const std::vector<Entry>& program : graph.programs())
    bytes += kEntryBytes * std::ssize(program);
  return bytes;
}

}  // namespace morphogen::inline pipeline
