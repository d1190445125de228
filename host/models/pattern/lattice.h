#pragma once

#include "filters/masks.h"
#include "finish/marks.h"
#include "models/pattern/pattern_options.h"

namespace morphogen::inline models {

/// A regular lattice laid over a layout. A turned or hexagonal one is the same grid of rows and
/// columns as the square one, with other masks and another final sampling.
class Lattice {
 public:
  /// `cell` is in pixels; a cell has the area of its square. With `wrap` the lattice is stretched,
  /// by up to a cell over the whole picture, so that it repeats exactly.
  Lattice(LatticeKind kind, double degrees, bool wrap, const Layout& layout, double cell);

  [[nodiscard]] const Basis& basis() const { return basis_; }

  /// For what `build` adds, whose kernels have this `reach`. The grid of a picture that wraps goes
  /// on past its edges for as far as any cell inside can be affected.
  [[nodiscard]] Geometry lay_out(int depth, double softness, Size reach,
                                 const MarksBuilder& build) const;

 private:
  void lay_out_upright(Geometry& geometry, int margin) const;
  void lay_out_slanted(Geometry& geometry, Cell margin) const;

  Size pixels_;
  bool wrap_;
  bool upright_;
  Basis basis_;
  /// The picture's top and left sides, in columns and rows.
  Basis sides_;
};

}  // namespace morphogen::inline models
