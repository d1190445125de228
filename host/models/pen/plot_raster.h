// A plot as the pixels that a pen would leave.
#pragma once

#include "image/planes.h"
#include "pipeline/pipeline.h"
#include "vector/plot.h"

namespace morphogen::inline models {

/// Sorts the pieces of a plot's strokes into tiles, for `stage::DrawStrokes`.
class PlotRaster final : public PlaneSource {
 public:
  /// It draws `area`, with a pen so many pixels wide. Without a plot it can only tell its needs.
  PlotRaster(const Plot* plot, int inks, Rect area, double pen, int depth);

  /// The graph, whose output is a plane of pixels for each ink.
  [[nodiscard]] Graph graph() const;

  void read(std::span<const Plane> planes, Range rows) override;

 private:
  /// The start of a piece, whose end is the next point.
  using Pieces = std::vector<const Point*>;

  [[nodiscard]] double pixels(double units) const;
  [[nodiscard]] Rect pixels_near(const Point* piece) const;
  [[nodiscard]] Range tiles_of(Range pixels, Range all) const;
  [[nodiscard]] stage::PieceInTile seen_from(const Point* piece, Cell tile) const;
  void fill(const Pieces& pieces, int row, int32_t* starts) const;

  int inks_;
  int depth_;
  int finer_;  ///< All that follows is in pixels this many times finer than the output's.
  Rect area_;
  double pen_;
  int shift_;
  Rect tiles_;
  std::vector<std::vector<Pieces>> rows_;  ///< For each ink, and each row of tiles.
  int64_t most_in_row_ = 0;
};

}  // namespace morphogen::inline models
