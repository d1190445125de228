// A long loop needs rows for every iteration at once. Where those do not fit, its program is cut
// into passes, each of which sweeps the whole grid and leaves its planes in a store for the next.
#pragma once

#include <map>
#include <set>
#include <vector>

#include "image/scratch/scratch_image.h"
#include "pipeline/executor.h"

namespace morphogen::inline pipeline {

class Passes {
 public:
  /// No pass has more than so many iterations of any loops. The graph must outlive this.
  Passes(const Graph& graph, int iterations);

  [[nodiscard]] int count(int program) const { return static_cast<int>(stores_[program].size()); }
  /// A graph of one program, without loops. The first has the input, and the last the output.
  [[nodiscard]] Graph pass(int program, int index) const;
  /// All that any pass leaves in the store.
  [[nodiscard]] int64_t stored_bytes(bool packs_states) const;

 private:
  [[nodiscard]] Graph stages_of(int program, int index) const;

  const Graph& graph_;
  int iterations_;
  std::vector<std::vector<std::set<int>>> stores_;  ///< By program and pass.
};

/// Whole planes, in memory or in scratch files, as their back end lays them out.
class PlaneStore {
 public:
  /// Rows go by way of a buffer of this size, or of one row.
  static constexpr int kBufferBytes = 1 << 18;

  explicit PlaneStore(Spill spill) : spill_(std::move(spill)) {}

  /// `kind` is a load or a store.
  void transfer(Entry::Kind kind, Executor& executor, const BytePlane& ring, Range rows);

 private:
  Spill spill_;
  std::map<int, ScratchImage> planes_;
};

}  // namespace morphogen::inline pipeline
