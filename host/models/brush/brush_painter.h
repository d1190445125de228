#pragma once

#include "effect/effect.h"
#include "models/brush/mark_tiles.h"
#include "models/brush/moving_marks.h"

namespace morphogen::inline models {

/// Paints with a brush, pictures of one size: stills, or the frames of a sequence. It keeps its
/// plans and buffers from one to the next.
class BrushPainter {
 public:
  BrushPainter(const PaintOptions& options, const PictureFormat& source, bool moves);

  /// `options` may differ from the first only in how far the growth goes.
  void paint(RowSource& source, RowSink& sink, const PaintOptions& options, const RenderTask& task,
             const Context& context);

 private:
  class TileRows;

  [[nodiscard]] Graph drawing(const PaintOptions& options) const;
  [[nodiscard]] int tile_rows_at_once() const;
  /// Brings a video's marks to this frame, and returns those to be drawn.
  std::vector<const Mark*> marks_of_frame(const MarkPlacer& placer, const PaintOptions& options,
                                          const RenderTask& task);

  Layout layout_;
  bool moves_;
  Layers layers_;
  Scene scene_;
  ColourDrift drift_;
  int tile_shift_;
  Rect
      drawn_;  ///< In pixels: the region, with a border for the light, and from whole tiles across.
  Rect tiles_;
  Pipeline drawing_;

  /// In a lead-in, the second has the next segment's marks.
  std::unique_ptr<MovingMarks> shown_, next_;
  std::vector<Mark> changing_over_;
  /// The underpainting at the tiles' corners, which in a video ignores noise.
  std::vector<Tint> ground_;
};

}  // namespace morphogen::inline models
