#pragma once

#include <memory>

#include "effects/grow/growth_options.h"
#include "effects/paint/retouch.h"
#include "image/picture.h"
#include "pipeline/context.h"

namespace morphogen::inline effects {

/// A longer stroke is grown as this many cells.
inline constexpr double kCellsInStroke = 32;

/// In pixels. A shorter stroke has no direction.
inline constexpr double kShortestUsualStroke = 12;

/// A stroke's usual length, in pixels.
double stroke_of(const PaintOptions& options, const Layout& layout);

/// Paints pictures of one size, and keeps its plans and buffers from one to the next.
class Painter {
 public:
  /// Only one that `retouches` may be given a `Retouch`.
  Painter(const PaintOptions& options, const PictureFormat& source, bool retouches);
  ~Painter();

  [[nodiscard]] const Layout& layout() const;
  /// A stroke's usual length, in pixels.
  [[nodiscard]] double stroke() const;
  /// The cells on which the strokes grow.
  [[nodiscard]] Size grid() const;

  /// What painting an opaque RGB source takes, beside what the run has reserved.
  [[nodiscard]] int64_t least_bytes(const PictureFormat& source, const PaintOptions& options,
                                    Context context) const;

  /// `options` may differ from the first only in how far the growth goes.
  void paint(RowSource& source, RowSink& sink, const PaintOptions& options, const Context& context,
             const Retouch* retouch = nullptr);

  struct Plan;

 private:
  std::unique_ptr<Plan> plan_;
};

}  // namespace morphogen::inline effects
