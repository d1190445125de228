#pragma once

#include <memory>

#include "effects/grow/growth_options.h"
#include "image/picture.h"
#include "pipeline/context.h"

namespace morphogen::inline effects {

/// A longer stroke is grown as this many cells.
inline constexpr double kCellsInStroke = 32;

/// In pixels. A shorter stroke has no direction.
inline constexpr double kShortestUsualStroke = 12;

/// A stroke's usual length, in pixels.
double stroke_of(const PaintOptions& options, const Layout& layout);

/// Paints with grown strokes, pictures of one size. It keeps its plans and buffers from one to the
/// next.
class Painter {
 public:
  Painter(const PaintOptions& options, const PictureFormat& source);
  ~Painter();

  /// `options` may differ from the first only in how far the growth goes.
  void paint(RowSource& source, RowSink& sink, const PaintOptions& options, const Context& context);

  struct Plan;

 private:
  std::unique_ptr<Plan> plan_;
};

}  // namespace morphogen::inline effects
