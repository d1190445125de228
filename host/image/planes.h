// Pictures as planes of rows: what a pipeline takes in and gives out.
#pragma once

#include <cstdint>
#include <span>

#include "core/ring_buffer.h"

namespace morphogen::inline image {

class PlaneSource {
 public:
  virtual ~PlaneSource() = default;

  [[nodiscard]] virtual int64_t footprint() const { return 0; }
  /// Rows are asked for in order, though not always from the first.
  virtual void read(std::span<const Plane> planes, Range rows) = 0;
  /// If so, it is read on the thread that runs the pipeline, since it uses the back end too.
  [[nodiscard]] virtual bool runs_stages() const { return false; }
  /// No more rows will be asked for.
  virtual void finish() {}
};

class PlaneSink {
 public:
  virtual ~PlaneSink() = default;

  [[nodiscard]] virtual int64_t footprint() const { return 0; }
  /// Every row that was asked for comes once, in order.
  virtual void write(std::span<const BytePlane> planes, Range rows) = 0;
};

}  // namespace morphogen::inline image
