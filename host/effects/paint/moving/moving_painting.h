#pragma once

#include "effects/effect.h"
#include "effects/paint/moving/paint_layer.h"
#include "effects/paint/painter.h"

namespace morphogen::inline effects {

/// Paints a sequence whose strokes move with the scene. A frame that starts afresh is its still
/// painting, from which the strokes are then lifted.
class MovingPainting {
 public:
  MovingPainting(const PaintOptions& options, const PictureFormat& source);

  void render(RowSource& source, RowSink& sink, const RenderTask& task, const Context& whole);

 private:
  /// Into `painting_`.
  const Raster& paint(const Context& context, const Retouch* retouch);
  void advance(PaintLayer& coat, const RenderTask& task, const Context& context);
  /// `handed_over` is from 0 to 1.
  void draw(double handed_over);
  void draw_rows(Range rows, std::span<const std::pair<const Stroke*, double>> strokes);

  Rect region_;
  int depth_;             ///< Of the output.
  PaintOptions options_;  ///< For the whole picture.
  Painter painter_;
  Scene scene_;
  PaintLayer shown_;
  PaintLayer next_;  ///< That of the run which begins at the next keyframe.
  Raster frame_;
  Raster painting_;
};

}  // namespace morphogen::inline effects
