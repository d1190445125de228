// The finish of marks: the mask, specks, inks and outlines.
#pragma once

#include <functional>

#include "chains/geometry.h"
#include "effect/kept.h"
#include "effect/options.h"
#include "effect/render_plan.h"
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

/// Leaves paper where the mask, if there is one, is 0. Returns that on the pixels.
Plane cut_to_mask(Graph& graph, const Geometry& geometry, const CommonOptions& options,
                  std::span<const BytePlane> pixels);

/// Ends the program with marks where a level set is not positive. It falls to about minus `depth`
/// in their middles, so that they can thin out as the mask falls. `period` is as in `Heights`.
void output_marks(Graph& graph, const Geometry& geometry, const CommonOptions& options,
                  Plane level_set, double depth, double period = 0);

/// It takes its memory at the first picture, and keeps it for the next.
class MarksRenderer {
 public:
  /// Only the cells that the layout's region depends on are simulated, unless the graph has a
  /// program for later frames: from frame to frame a change can travel any distance. A geometry
  /// that wraps draws a border of one pixel, so that anti-aliasing sees across the seam.
  /// `mark` is about a mark's width, in the pixels that lengths count.
  MarksRenderer(Geometry geometry, const Layout& layout, const CommonOptions& options, double mark,
                const MarksBuilder& build);

  /// `tones` is null for a model that reads nothing. `effort` is the drawing's part of the plan's.
  void plan(RenderPlan& plan, PlaneSource* tones, RowSink& sink, int program = 0,
            FrameValues frame = {}, double effort = 1);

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
  Graph graph_;  ///< Up to the drawn planes.
  Kept<RowCoding, Pipeline> pipeline_;
};

}  // namespace morphogen::inline finish
