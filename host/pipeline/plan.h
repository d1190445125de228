#pragma once

#include <cstdint>
#include <vector>

#include "pipeline/schedule.h"

namespace morphogen::inline pipeline {

/// How the work is divided. It never changes a pixel.
struct Tiling {
  int band = 0;  ///< Rows of cells; a multiple of kRowAlignment.
  int tile = 0;  ///< The side of a tile within a band, or 0 for the back end's choice.
};

/// A graph made ready to run: each program's schedule, and the ring in which each plane lives.
/// Planes that are never in use together share a block of memory.
struct Plan {
  /// With `packs_states`, a state has a bit for each cell, the leftmost lowest; otherwise a byte.
  Plan(const Graph& graph, Tiling tiling, bool packs_states);

  struct Block {
    size_t bytes = 0;
    bool crosses = false;  ///< Whether the host reads or writes it.
  };
  struct Ring {
    BytePlane shape;  ///< Without memory.
    int block = -1;   ///< None for a plane that is never used.
  };

  /// All the blocks, and those that cross.
  [[nodiscard]] int64_t block_bytes() const;
  [[nodiscard]] int64_t crossing_bytes() const;
  /// What a device needs for its copy of the tables.
  [[nodiscard]] int64_t table_bytes() const;
  /// What the graph and its tables take on the host, whatever the back end.
  [[nodiscard]] int64_t own_bytes() const;

  const Graph& graph;
  Tiling tiling;
  bool packs_states;
  std::vector<Schedule> schedules;
  std::vector<Ring> rings;
  std::vector<Block> blocks;

 private:
  void place_planes(const Schedule& schedule, size_t first_shared_block);
};

/// An entry, in a vector that may be half empty; with its ports and its place in a schedule.
inline constexpr int64_t kEntryBytes = 2 * sizeof(Entry) + 8 * sizeof(Port) + 256;

/// The bytes from one of a plane's rows to the next.
int ring_pitch(const PlaneInfo& plane, bool packs_states);
/// The bytes that a ring of this shape needs.
size_t ring_bytes(const BytePlane& shape);

}  // namespace morphogen::inline pipeline
