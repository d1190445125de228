// The tools of `paint --brush`.
#pragma once

#include <vector>

#include "models/growth/growth_options.h"
#include "stages/brush/paint_marks.h"

namespace morphogen::inline models {

struct Tool {
  stage::BrushShape shape;
  /// Of its broadest marks, in strokes.
  float half_length;
  float half_width;
  float spacing;
  float feather;  ///< The width of a mark's edge, over its half width.
  float opacity;
  float waver;      ///< How far a mark turns from the forms, in turns either way.
  float bend;       ///< How far it follows their curve, from 0 to 1.
  float skew;       ///< The most that its ends slant, in half lengths.
  float thickness;  ///< Of a loaded mark, in cells,
  float tilt;       ///< and the most by which its sides differ, as a share of that.
  float ridge;      ///< The depth of its bristles' furrows, against the usual.
  /// Each octave of bristles has this share of the last one's say in how much paint they carry.
  float load_falloff;
  float clumps;  ///< How much the widest octave counts, against that rule.
  bool is_wash = false;
};

const Tool& tool_of(BrushKind kind);

/// The table for `stage::PaintMarks`.
std::vector<int32_t> bristles_of(const Tool& tool);

}  // namespace morphogen::inline models
