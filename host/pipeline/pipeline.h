#pragma once

#include "pipeline/band_runner.h"

namespace morphogen::inline pipeline {

/// A graph on a back end, within a context's memory: in one sweep if that fits, and otherwise in
/// passes. It keeps its memory from one picture to the next.
class Pipeline {
 public:
  explicit Pipeline(Graph graph) : graph_(std::move(graph)) {}
  Pipeline(const Pipeline&) = delete;
  Pipeline& operator=(const Pipeline&) = delete;

  /// The least that it takes with such bands, and what it holds now.
  [[nodiscard]] int64_t bytes_at(Band band, const Context& context) const;
  [[nodiscard]] int64_t least_bytes(const Context& context) const {
    return bytes_at(Band::lowest, context);
  }
  [[nodiscard]] int64_t bytes() const {
    return store_ ? pass_bytes_ : whole_ ? whole_->bytes() : 0;
  }
  /// Takes what it needs beside `other_bytes`. If it already fits, all stays as it is. Throws an
  /// Error that names the least budget if nothing fits.
  void prepare(const Context& context, int64_t other_bytes);
  void release();

  /// Reading, computing and writing overlap. `source` is null for a program without input.
  void run(PlaneSource* source, PlaneSink& sink, const Context& context, int program = 0,
           FrameValues frame = {}) {
    for (const Advance advance = start(source, sink, context, program, frame); advance();) {
    }
  }
  /// The same, a piece of the output at each call. The context must outlive the result.
  [[nodiscard]] Advance start(PlaneSource* source, PlaneSink& sink, const Context& context,
                              int program = 0, FrameValues frame = {});

 private:
  [[nodiscard]] BandRunner& whole() const;
  void prepare_passes(const Context& context, int64_t other_bytes);
  /// What moving planes to the store and back takes.
  [[nodiscard]] int64_t transfer_bytes() const;
  /// The most that any of the passes takes.
  [[nodiscard]] int64_t bytes_of(const Passes& passes, Band band, const Context& context) const;

  Graph graph_;
  mutable std::optional<BandRunner> whole_;
  mutable std::map<Band, int64_t> known_bytes_;
  std::optional<Passes> passes_;
  std::optional<PlaneStore> store_;
  int64_t beside_a_pass_ = 0;  ///< The store's bytes, and the caller's.
  int64_t pass_bytes_ = 0;
};

/// How far the output of a graph's first program can depend on other cells than its own.
Cell margin_of(const Graph& graph);

}  // namespace morphogen::inline pipeline
