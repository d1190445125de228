// Running the graph of a halftone or a pattern, through to a sink.
#pragma once

#include <functional>

#include "chains/geometry.h"
#include "effect/ink_options.h"
#include "image/inker.h"
#include "image/layout.h"
#include "pipeline/pipeline.h"
#include "press/despeckler.h"

namespace morphogen::inline finish {

using pipeline::margin_of;

/// Adds an effect's programs to a graph of the geometry's grid.
using MarksBuilder = std::function<void(Graph&, const Geometry&)>;

/// How far a cell's last value can depend on other cells' noise and tones.
Cell margin_of(const MarksBuilder& build, const Geometry& geometry);

/// It takes its memory at the first picture, and keeps it for the next.
class MarksRenderer {
 public:
  /// Only the cells that the layout's region depends on are simulated, unless the graph has a
  /// program for later frames: from frame to frame a change can travel any distance. A geometry
  /// that wraps draws a border of one pixel, so that anti-aliasing sees across the seam.
  /// `mark` is about a mark's width, in the pixels that lengths count.
  MarksRenderer(Geometry geometry, const Layout& layout, const InkOptions& inking, double mark,
                const MarksBuilder& build);

  /// `tones` is null for an effect without a picture. Finishes the sink. `when_ready` is called
  /// once the budget is known to suffice; if it returns false, nothing is drawn.
  void render(PlaneSource* tones, RowSink& sink, const Context& context, int program = 0,
              FrameValues frame = {}, const std::function<bool()>& when_ready = {});

 private:
  [[nodiscard]] Graph build_graph(const MarksBuilder& build);

  Geometry geometry_;
  Layout layout_;
  Inks inks_;
  std::optional<Outlines> outlines_;
  Despeckler::Plan specks_;
  int choke_;
  Rect kept_;  ///< The part of what is drawn that is the output.
  int channels_ = 1;
  int depth_ = 8;
  Pipeline pipeline_;
};

}  // namespace morphogen::inline finish
