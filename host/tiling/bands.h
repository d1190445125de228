#pragma once

#include <cstdint>
#include <memory>
#include <span>

#include "core/window.h"
#include "rule/plan.h"
#include "tiling/run.h"

namespace morphogen {

/// A picture's tones, with a plane for each channel.
class ToneSource {
 public:
  virtual ~ToneSource() = default;
  [[nodiscard]] virtual int64_t footprint() const = 0;
  /// Rows are asked for in order; some may be passed over.
  virtual void read(std::span<const Plane> channels, Range rows) = 0;
  /// No more rows will be asked for.
  virtual void finish() = 0;
};

/// Takes drawn pixels, with a plane for each channel.
class PlaneSink {
 public:
  virtual ~PlaneSink() = default;
  [[nodiscard]] virtual int64_t footprint() const = 0;
  /// Every row comes once, in order.
  virtual void write(std::span<const Window<uint8_t>> channels, Range rows) = 0;
};

/// Renders a plan for each channel, band by band, within the run's memory. Reading, simulating and
/// writing overlap. It keeps its memory from one picture to the next.
class BandRenderer {
 public:
  /// The source and the sink take `other_bytes`. The plans must outlive it.
  BandRenderer(std::span<const Plan> plans, const Run& run, int64_t other_bytes);
  ~BandRenderer();

  /// `source` is null for plans without a picture. `carrying` goes on from the last picture's
  /// marks.
  void render(ToneSource* source, PlaneSink& sink, const Run& run, bool carrying);

  struct Channels;

 private:
  std::unique_ptr<Channels> channels_;
};

/// Renders one picture.
void render_bands(std::span<const Plan> plans, ToneSource* source, PlaneSink& sink, const Run& run);

}  // namespace morphogen
