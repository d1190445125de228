#pragma once

#include "effect/effect.h"
#include "models/brush/mark_supply.h"
#include "models/brush/mark_tiles.h"
#include "models/brush/moving_marks.h"

namespace morphogen::inline models {

/// Paints with a brush, pictures of one size: stills, or the frames of a sequence. It keeps its
/// plans and buffers from one to the next.
class BrushPainter {
 public:
  BrushPainter(const PaintOptions& options, const PictureFormat& source, PictureFormat output,
               bool moves);

  /// `options` may differ from the first only in how far the growth goes.
  void plan(RenderPlan& plan, RowSource& source, RowSink& sink, const PaintOptions& options,
            const RenderTask& task);

 private:
  class TileRows;

  [[nodiscard]] Graph drawing(const PaintOptions& options, const PictureFormat& format) const;
  [[nodiscard]] std::array<Plane, 3> enlarged_source(Graph& graph,
                                                     const PictureFormat& source) const;
  [[nodiscard]] int blocks_at_once() const { return moves_ ? tiles_.blocks() : 1; }
  /// Analyses the source, and grows the drift of colour.
  void study(RowSource& source, const PaintOptions& options, const RenderTask& task,
             const Context& context);

  Layout layout_;
  PictureFormat output_;
  bool moves_;
  Layers layers_;
  TileLayout tiles_;
  Scene scene_;
  ColourDrift drift_;
  Pipeline drawing_;

  SequenceMarks sequence_;
  /// The underpainting at the tiles' corners, which in a video ignores noise.
  std::vector<Tint> ground_;
};

}  // namespace morphogen::inline models
