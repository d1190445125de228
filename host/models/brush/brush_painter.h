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
  BrushPainter(const PaintOptions& options, const PictureFormat& source, bool moves);

  /// `options` may differ from the first only in how far the growth goes.
  void plan(RenderPlan& plan, RowSource& source, RowSink& sink, const PaintOptions& options,
            const RenderTask& task);

 private:
  class TileRows;

  [[nodiscard]] Graph drawing(const PaintOptions& options) const;
  [[nodiscard]] int tile_rows_at_once() const;
  /// Analyses the source, and grows the drift of colour.
  void study(RowSource& source, const PaintOptions& options, const RenderTask& task,
             const Context& context);

  Layout layout_;
  bool moves_;
  Layers layers_;
  Scene scene_;
  ColourDrift drift_;
  int tile_shift_;
  /// In pixels: the region, with a border for the light, and from whole tiles across.
  Rect drawn_;
  Rect tiles_;
  Pipeline drawing_;

  SequenceMarks sequence_;
  /// The underpainting at the tiles' corners, which in a video ignores noise.
  std::vector<Tint> ground_;
};

}  // namespace morphogen::inline models
