#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <unordered_map>
#include <vector>

#include "image/planes.h"
#include "pipeline/executor.h"
#include "pipeline/run.h"

namespace morphogen {

/// A graph on a back end, within a run's memory. It keeps its memory from one picture to the next.
class Pipeline {
 public:
  explicit Pipeline(Graph graph) : graph_(std::move(graph)) {}
  Pipeline(const Pipeline&) = delete;
  Pipeline& operator=(const Pipeline&) = delete;

  /// What it takes at the lowest band, and as it is now.
  [[nodiscard]] int64_t least_bytes(const Run& run) const;
  [[nodiscard]] int64_t bytes() const { return executor_ ? bytes_ : 0; }

  /// Takes its memory, with the tallest band that fits beside `other_bytes`, up to that which was
  /// asked for or which the back end prefers. If it already fits, all stays as it is. Throws an
  /// Error that names the least budget if nothing fits.
  void prepare(const Run& run, int64_t other_bytes);
  void release() { executor_.reset(); }

  /// Reading, computing and writing overlap. `source` is null for a program without input.
  void run(PlaneSource* source, PlaneSink& sink, const Run& run, int program = 0,
           FrameValues frame = {});

 private:
  class Pass;

  [[nodiscard]] std::vector<Tiling> tilings(const Run& run) const;
  void start(Backend& backend);

  Graph graph_;
  std::optional<Plan> plan_;
  int64_t bytes_ = 0;
  std::unique_ptr<Executor> executor_;
  std::vector<BytePlane> planes_;
  std::vector<BytePlane> host_planes_;
  std::unordered_map<const void*, const void*> tables_;
};

/// How far the output of a graph's first program can depend on other cells than its own.
Cell margin_of(const Graph& graph);

}  // namespace morphogen
