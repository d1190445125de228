// Where a rule's cells lie: among the source's pixels, in the whole lattice, and on the output.
#pragma once

#include <optional>

#include "pipeline/graph.h"

namespace morphogen::inline chains {

/// How a source's pixels become cells.
struct Sampling {
  Size source;
  Axis across;
  Axis down;
};

/// How a level set becomes pixels.
struct Drawing {
  BlurTaps soften{};  ///< Rounds off the level set's jumps between kernels. May be empty.
  Axis across;        ///< From cells to pixels.
  Axis down;
  int depth = 8;
  double cell = 1;  ///< A cell's width in pixels, for the rules that ask.
  /// Draws the level set itself, at 16 bits, with half of full for zero.
  bool as_level_set = false;
  /// With it, `across` gives only the width, and `down` only which rows each row of pixels reads.
  std::optional<Slant> slant{};
  bool is_reduced = false;  ///< There are more cells than pixels, as in a coarse proof.

  [[nodiscard]] Size size() const { return {across.size(), down.size()}; }
};

/// Stages point into it, so it must outlive their graph.
struct Geometry {
  Size grid;
  Edge edge_x = Edge::mirror;
  Placement placement;
  Stretch stretch;  ///< For fields.
  std::optional<Sampling> sampling;
  Drawing drawing;
  /// From the source to the pixels, where those show it.
  std::optional<Sampling> backdrop{};
  /// For fields on pixels: the whole picture's size, and where this part of it begins. A tile has
  /// none.
  Size all_pixels{};
  Cell first_pixel{};
};

/// A Gaussian less a wider one, in the proportion that also undoes the spline's blurring. A plain
/// blur would shrink the smallest marks, and so change the tone of shadows and highlights.
BlurTaps tone_keeping_taps(double sigma);

/// If the grid is to be enlarged, its level set first loses what is finer than about `softness`
/// cells.
Drawing plan_drawing(Size grid, Size output, int depth, double softness);

/// A geometry that draws only `pixels`, with only the cells that lie within `margin` of those that
/// they are drawn from. It gives the whole's pixels, except that anti-aliasing takes the part's
/// border for the picture's.
Geometry cropped(Geometry geometry, Rect pixels, Cell margin, int largest_node);

}  // namespace morphogen::inline chains
