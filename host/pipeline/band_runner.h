#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <unordered_map>
#include <vector>

#include "image/planes.h"
#include "pipeline/context.h"
#include "pipeline/passes.h"

namespace morphogen::inline pipeline {

/// The lowest band takes least memory, and the preferred one least time.
enum class Band : uint8_t { lowest, preferred };

/// Work that is done a little at each call, until one returns false.
using Advance = std::function<bool()>;

/// Runs a graph without loops, band by band. It is the part of a `Pipeline` that holds memory.
class BandRunner {
 public:
  explicit BandRunner(Graph graph) : graph_(std::move(graph)) {}
  BandRunner(const BandRunner&) = delete;
  BandRunner& operator=(const BandRunner&) = delete;

  /// What it would take, and what it takes now.
  [[nodiscard]] int64_t bytes_at(Band band, const Context& context) const;
  [[nodiscard]] int64_t bytes() const { return executor_ ? bytes_ : 0; }

  /// Takes its memory, with the tallest band that fits beside `other_bytes`, up to that which was
  /// asked for or which the back end prefers. If it already fits, all stays as it is. Throws an
  /// Error that names the least budget if nothing fits.
  void prepare(const Context& context, int64_t other_bytes);
  void release() { executor_.reset(); }

  /// Each call hands on a piece of the output. `store` is null unless the graph is a pass.
  [[nodiscard]] Advance start(PlaneSource* source, PlaneSink& sink, const Context& context,
                              int program, FrameValues frame, PlaneStore* store);

 private:
  class Execution;

  [[nodiscard]] std::vector<Tiling> tilings(const Context& context) const;
  void take_memory(Backend& backend);

  Graph graph_;
  std::optional<Plan> plan_;
  int64_t bytes_ = 0;
  std::unique_ptr<Executor> executor_;
  std::vector<BytePlane> planes_;
  std::vector<BytePlane> host_planes_;
  std::unordered_map<const void*, const void*> tables_;
};

}  // namespace morphogen::inline pipeline
