#pragma once

#include <vector>

#include "growth/growth_plan.h"
#include "image/scratch/scratch_image.h"

namespace morphogen::inline effects {

/// The starts that the steering places. Short strokes have nearly as many as cells, so they are
/// kept as a picture, which can go to a scratch file.
class PlacedStarts {
 public:
  /// `image` holds a pigment for each cell, in strips of a growth's tiles.
  /// It takes no start above `first_row`.
  PlacedStarts(ScratchImage& image, int first_row) : image_(image), settled_(first_row) {}

  /// Beside the picture and the starts that wait.
  static int64_t footprint(Size grid);

  void add(const std::vector<Start>& starts) {
    waiting_.insert(waiting_.end(), starts.begin(), starts.end());
  }
  /// No more will be added above this row. Of several in one cell, the least pigment counts.
  void settle(int row);

  [[nodiscard]] int64_t count() const { return count_; }
  /// Those of a growth's tile, with the picture mixed into them as into any other cell.
  [[nodiscard]] std::vector<Start> in_tile(Rect tile, const ScratchImage& guides) const;

 private:
  ScratchImage& image_;
  std::vector<Start> waiting_;
  int settled_;
  int64_t count_ = 0;
};

/// Moves a start's colour towards its guide's by `mix`.
void mix_into(Start& start, const Guide& guide, int mix);

}  // namespace morphogen::inline effects
