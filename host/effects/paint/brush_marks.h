// Cutting a grown painting into brush marks, and finding those that touch each cell.
//
// Each grown stroke becomes several marks. A mark's spine follows the picture's forms, and the mark
// is as long and wide as its colour lasts. Smaller brushes go over it where the colour changes
// fast.
#pragma once

#include <cstdint>
#include <map>
#include <span>
#include <vector>

#include "growth/growth_plan.h"
#include "image/scratch/scratch_image.h"
#include "stages/brushwork.h"

namespace morphogen::inline effects {

struct BrushMark {
  double x = 0;  ///< Its middle, in cells, as are its lengths.
  double y = 0;
  double right = 0;  ///< Its tangent there.
  double down = 0;
  double bend = 0;
  double half_length = 0;
  double half_width = 0;
  stage::MarkInCell look;  ///< With all that is the same in every cell.
  int64_t order = 0;       ///< The greater lies on top.
};

class BrushMarks {
 public:
  /// The marks in a cell depend on the grown painting up to this many cells away.
  static constexpr int kReach = 70;

  /// `pigments` holds the grown painting, and `phases` the direction of each cell.
  BrushMarks(const ScratchImage& pigments, const ScratchImage& phases, bool wrap, uint64_t key,
             double canvas);

  static int64_t footprint(Size grid);

  /// Readies a block of rows that holds this one, and returns them. It is fastest from the top
  /// down.
  Range load(int row);
  /// Of a row that is ready.
  [[nodiscard]] std::span<const stage::CellMarks> row(int y) const;

 private:
  class Surroundings;

  [[nodiscard]] std::vector<BrushMark> place_row(const Surroundings& around, int brush,
                                                 int row) const;
  void draw(const BrushMark& mark, Range rows);

  const ScratchImage& pigments_;
  const ScratchImage& phases_;
  Size grid_;
  bool wrap_;
  uint64_t key_;
  double canvas_;
  /// The marks near the block, by brush and by row of that brush's lattice.
  std::map<std::pair<int, int>, std::vector<BrushMark>> placed_;
  Range block_;
  std::vector<stage::CellMarks> cells_;
  std::vector<uint8_t>
      taken_;  ///< For each cell: how many marks it has, or all if one hides the rest.
};

}  // namespace morphogen::inline effects
