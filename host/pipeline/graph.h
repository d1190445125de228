#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "stages/stage.h"

namespace morphogen::inline pipeline {

struct PlaneInfo {
  Size size;
  int64_t row_bytes = 0;
  int value_bytes = 2;
  /// A plane on the grid has a value for every 2^shift cells, across and down. The rows of one that
  /// is not, such as the source or the output, are tied to the grid's only by an axis.
  bool on_grid = true;
  Cell shift{};
  bool is_state = false;
  bool lasts = false;    ///< It is kept whole, for the next frame.
  Range lasting_rows{};  ///< Those that the next frame needs.
  /// An input whose rows are long and mostly empty. Each begins with 32 bits that count its bytes.
  bool is_ragged = false;
};

struct Port {
  int plane = 0;
  Use use = Use::read;
  Reach reach{};
};

class Graph;
/// Adds the stages of one iteration of a loop. They count from 0.
using LoopBody = std::function<void(Graph& graph, int iteration)>;

/// A stage or a loop in a graph; or where rows come from the host, or go to it. A load and a store
/// bring a plane from the pass before, and leave it for the next.
struct Entry {
  enum class Kind : uint8_t { stage, loop, input, output, load, store };

  Kind kind = Kind::stage;
  Stage stage{};
  std::vector<Port> ports{};
  int domain = -1;  ///< The plane whose positions are the entry's.
  int columns = 0;
  Range rows{};  ///< For an output or a store, those that are wanted.
  bool is_step = false;
  int iterations = 0;  ///< For a loop.
  LoopBody body{};
};

struct Table {
  const void* values = nullptr;
  size_t bytes = 0;
  TableKind kind = TableKind::own;
};

/// What is to be computed: planes, and stages in an order that would be right if each were run over
/// its whole plane before the next. The planner finds an order that gives the same values while
/// only some rows of each plane exist.
///
/// A graph may have several programs, such as one for a first frame and one for the rest. Only
/// lasting planes belong to more than one.
class Graph {
 public:
  Graph(Size grid, Edge edge_x) : grid_(grid), edge_x_(edge_x), programs_(1) {}

  [[nodiscard]] Size grid() const { return grid_; }

  // New planes. Those that these return have a size and a number, and are given memory only when
  // a stage is run.
  Plane cells() { return nodes(0); }
  /// A value for each square of 2^shift cells.
  Plane nodes(int shift) { return on_grid({shift, shift}); }
  Plane on_grid(Cell shift);
  /// Several values for each cell, side by side.
  Plane interleaved(int values);
  /// Any number of values for each row of cells.
  Plane rows_of(int values);
  BytePlane states();
  Plane off_grid(Size size);
  BytePlane pixels(Size size, int64_t row_bytes);
  /// An input of so many rows, each of up to so many bytes; see `PlaneInfo`.
  Plane ragged(int rows, int most_bytes);
  /// So many bytes for each of another plane's rows.
  BytePlane bytes_beside(const BytePlane& other, int row_bytes);
  /// One of the same size and resolution.
  Plane like(const Plane& other);
  [[nodiscard]] Cell shift_of(const Plane& plane) const { return planes_.at(plane.id).shift; }
  /// Marks a plane as kept from one run to the next.
  Plane lasting(const Plane& plane, Range rows = {0, Span::kAnywhere});

  /// Keeps a table alive for the stages that point into it.
  template <class T>
  const T& keep(T table) {
    auto owned = std::make_shared<T>(std::move(table));
    kept_.push_back(owned);
    return *owned;
  }

  void add(const Stage& stage);
  /// Adds a loop. The body is called later, and maybe many times for an iteration, so it must
  /// capture by value and make no table. An iteration may have planes of its own; what it hands on
  /// goes in planes that were made before the loop.
  void repeat(int iterations, LoopBody body);
  /// Planes of one size, whose rows a `PlaneSource` gives. It tells several such groups apart by
  /// their planes.
  void input(std::span<const Plane> planes);

  struct Output {
    BytePlane plane;
    Reach reach{};
  };
  /// Ends a program. A `PlaneSink` gets these `rows` of the first plane, and what they reach of
  /// all.
  void output(std::span<const Output> planes, Range rows);
  /// Takes back each program's output, and has `end` add what is to be done with its planes
  /// instead.
  void end_otherwise(const std::function<void(const std::vector<BytePlane>&)>& end);
  /// Later stages go to a new program.
  void next_program() { programs_.emplace_back(); }

  [[nodiscard]] const std::vector<PlaneInfo>& planes() const { return planes_; }
  [[nodiscard]] const std::vector<std::vector<Entry>>& programs() const { return programs_; }
  [[nodiscard]] const std::vector<Table>& tables() const { return tables_; }
  [[nodiscard]] Edge edge_x() const { return edge_x_; }

  /// The part of a port's plane that an entry needs for some of its positions. It is not clipped.
  [[nodiscard]] Range rows_needed(const Entry& entry, const Port& port, Range rows) const;
  [[nodiscard]] Range columns_needed(const Entry& entry, const Port& port, Range columns) const;

  /// The iterations of all a program's loops together.
  [[nodiscard]] int iterations(int program) const;
  /// The same graph with its loops written out, which is what a `Plan` takes.
  [[nodiscard]] Graph unrolled() const;

  /// A stage with its ports, as `add` records it.
  [[nodiscard]] Entry entry_of(const Stage& stage) const;

  /// Calls `visit(step)` for each step of each program.
  template <class Visit>
  void for_each_step(const Visit& visit) const {
    for (const std::vector<Entry>& program : programs_) {
      for (const Entry& entry : program) {
        std::visit(
            [&]<class Any>(const Any& stage) {
              if constexpr (IsStep<Any>) visit(stage);
            },
            entry.stage);
      }
    }
  }
  /// The cells on the side of its coarsest node. A part of the grid starts on a multiple of this.
  [[nodiscard]] int largest_node() const;
  /// How far the furthest step reads; 0 by 0 if there is none.
  [[nodiscard]] Size step_reach() const;

 private:
  friend class Passes;

  /// With the same planes and tables, and no entries.
  [[nodiscard]] Graph emptied() const;
  BytePlane make(const PlaneInfo& info);
  [[nodiscard]] BytePlane view_of(int id) const;
  [[nodiscard]] Cell finer_by(const Entry& entry, const Port& port) const;

  Size grid_;
  Edge edge_x_;
  std::vector<PlaneInfo> planes_;
  std::vector<std::vector<Entry>> programs_;
  std::vector<Table> tables_;
  std::vector<std::shared_ptr<const void>> kept_;
};

}  // namespace morphogen::inline pipeline
