#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "pipeline/graph.h"

namespace morphogen::inline pipeline {

/// Bands are multiples of this many rows, so that no block of a step straddles two.
inline constexpr int kRowAlignment = stage::StepBase::kBlockRows;

/// The order in which one program's rows are computed.
///
/// A band sweeps down the grid. Each stage on the grid works ahead of the band by its *lead*: that
/// of the stages which read it, plus as far as they read. So a tile's halo is always what its
/// neighbours really computed, nothing is computed twice, and only the rows between a plane's
/// writer and its last reader are kept. A stage off the grid, such as one at the source's or the
/// output's resolution, runs in small pieces as its rows are asked for.
class Schedule {
 public:
  /// Throws a logic_error if the program reads what nothing has written.
  Schedule(const Graph& graph, int program, int band);

  using Visit = std::function<void(int entry, Range rows)>;
  /// Each piece of work, in order.
  void for_each_operation(const Visit& visit) const;
  /// The same, a band at a time: each call visits one band's work, and says whether more follows.
  [[nodiscard]] std::function<bool()> by_bands(Visit visit) const;

  /// For each plane, how many consecutive rows must exist at once; 0 if the program has no use for
  /// it.
  [[nodiscard]] std::vector<int> rows_held() const;

  /// The entries between which a plane holds anything: all of them, unless it is used up within
  /// each band.
  [[nodiscard]] std::vector<Range> lifetimes() const;

  /// How far the output can depend on other cells than its own, in cells.
  [[nodiscard]] Cell margin() const;

  [[nodiscard]] const std::vector<Entry>& entries() const { return entries_; }
  /// No more than covers the grid.
  [[nodiscard]] int band() const { return band_; }
  /// The entry that last wrote what a port reads, or -1 for what an earlier frame left.
  [[nodiscard]] int producer(int entry, int port) const { return slots_[entry].producers[port]; }

 private:
  struct Slot {
    std::vector<int> producers;  ///< For each port.
    /// Entries and their ports that use what this entry overwrites.
    std::vector<std::pair<int, int>> overwritten;
    bool on_grid = true;
    int shift = 0;
    int lead = 0;  ///< In cells.
    Cell margin{};
    Range rows{};   ///< Only those that anything needs.
    int piece = 0;  ///< The most rows at a time.
  };
  class Sweep;

  void link();
  void work_backwards();
  void pass_demand_on(int index, int port);
  void size_pieces();
  /// The rows of a port's plane that are really touched, mirroring included.
  [[nodiscard]] Range touched(int entry, int port, Range rows) const;

  const Graph& graph_;
  const std::vector<Entry>& entries_;
  std::vector<Slot> slots_;
  int band_;
  int first_lead_ = 0;
};

}  // namespace morphogen::inline pipeline
