// A halftone's graph: one program for a still, and for a sequence one for each kind of frame.
#pragma once

#include "effect/effect.h"
#include "models/halftone/plates.h"
#include "models/halftone/rules/halftone_rule.h"

namespace morphogen::inline models {

/// How a sequence's frames go on from one another.
Carry carry_for(const HalftoneOptions& options, const RenderTask& task);

/// What a halftone's graph is made from. It must outlive the graph.
struct HalftoneParts {
  Plates plates;
  /// One for all planes; or one for each spot ink, whose marks lie at an angle of their own.
  std::vector<std::unique_ptr<HalftoneRule>> rules;
};

/// `carry` is null for a still, and otherwise must outlive the graph. With `hands_over` there are
/// also the programs for the frames before a keyframe.
void add_programs(Graph& graph, const Geometry& geometry, const HalftoneParts& parts,
                  const HalftoneOptions& options, const Carry* carry, bool hands_over);

/// Which of those renders a pass.
int program_for(const RenderTask& task);

}  // namespace morphogen::inline models
