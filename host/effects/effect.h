// The four effects in one shape, for the code that runs stills, batches and sequences.
#pragma once

#include <functional>

#include "core/raster.h"
#include "effects/growth_options.h"
#include "effects/halftone_options.h"
#include "effects/pattern_options.h"
#include "tiling/run.h"

namespace morphogen {

/// Renders a sequence's frames, in order. They all have one size, and the first starts afresh.
using Film = std::function<void(const Raster& frame, RowSink& sink, bool afresh, const Run& run)>;

struct Effect {
  FrameRequest frame;
  /// `source` is null for an effect that takes no picture. `stage` is how far the convergence or
  /// growth has come, above 0 and up to 1.
  std::function<void(RowSource* source, RowSink& sink, const FrameRequest& frame, double stage,
                     const Run& run)>
      still;
  /// For a coherence above 0. Empty for an effect that takes no picture.
  std::function<Film(const FrameRequest& frame, double coherence)> film{};
  bool draws_marks = false;  ///< If so, a region costs only its share of the whole.
  bool needs_only_luma = false;
};

Effect halftone_effect(const HalftoneOptions& options);
Effect pattern_effect(const PatternOptions& options);
Effect grow_effect(const GrowthOptions& options);
Effect paint_effect(const PaintOptions& options);

}  // namespace morphogen
