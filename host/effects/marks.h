// Running the plans of a halftone or a pattern, through to a sink.
#pragma once

#include <vector>

#include "effects/inker.h"
#include "effects/layout.h"
#include "rule/plan.h"
#include "tiling/bands.h"

namespace morphogen {

/// Plans, one for each channel, and what becomes of their pixels.
struct Marks {
  std::vector<Plan> plans;
  double dpi = kDefaultDpi;
  Inks inks;
  std::optional<Size> traced;
  Rect kept;  ///< The part of what the plans draw that is the output.
};

/// Narrows the plans to the layout's region. Those that wrap draw a border of one pixel beyond the
/// layout, so that anti-aliasing sees across the seam.
Marks crop_marks(std::vector<Plan> plans, const Layout& layout, Inks inks);

/// It takes its memory at the first picture, and keeps it for the next.
class MarksRenderer {
 public:
  explicit MarksRenderer(const Marks& marks) : marks_(marks) {}

  /// As `BandRenderer::render`. Finishes the sink.
  void render(ToneSource* tones, RowSink& sink, const Run& run, bool carrying = false);

 private:
  const Marks& marks_;
  std::optional<BandRenderer> bands_;
};

}  // namespace morphogen
