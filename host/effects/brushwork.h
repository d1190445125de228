#pragma once

#include <cstdint>
#include <vector>

#include "core/sheet.h"
#include "effects/growing.h"
#include "effects/sheet_rows.h"
#include "rule/gaussian.h"
#include "rule/stages/painting.h"

namespace morphogen {

/// Reads a picture as a painter would, and steers a growth by it: colour is mixed in at edges,
/// growth runs along the forms and stops at edges, and strokes start closer where there is detail.
class Brushwork {
 public:
  /// `stroke` is a stroke's usual length, in cells.
  Brushwork(Size grid, double stroke, uint64_t key);

  [[nodiscard]] int64_t footprint() const;
  [[nodiscard]] int64_t most_starts() const;

  /// Writes a guide for each cell of the picture, with `fields` applied last, and returns the
  /// starts. The edge maps are made on `backend`.
  std::vector<Start> lay_out(const RowResampler& picture, const FieldGuides& fields,
                             Backend& backend, Sheet& guides) const;

 private:
  struct Maps;

  [[nodiscard]] Size band_size() const;
  void analyse(Maps& maps, int top) const;
  /// Adds a line of starts along the forms, each way from the stroke's middle, until the colour
  /// changes.
  void draw_spine(const Maps& maps, const Start& middle, int middle_row, double reach,
                  std::vector<Start>& starts) const;
  /// Adds to `starts` if a stroke starts here. `row` is that of the band.
  Guide steer(const Maps& maps, int x, int y, int row, std::vector<Start>& starts) const;

  Size grid_;
  double stroke_;
  uint64_t key_;
  BlurTaps soft_, area_, near_, far_, bristle_, lane_;
  int comb_steps_;
  int halo_;
  std::vector<stage::Comb::Heading> headings_;
  double bristle_deviation_;
  double lane_deviation_;
};

}  // namespace morphogen
