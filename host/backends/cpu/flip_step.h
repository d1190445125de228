#pragma once

#include "backends/cpu/flip_tables.h"
#include "backends/cpu/instruction_sets.h"
#include "stages/step.h"

namespace morphogen::cpu {

/// A step whose work follows the number of cells that changed, not the number of cells.
///
/// `step.bias` also carries each cell's running sum, and is brought up to date by adding the
/// kernel's tap for each cell that the last step flipped. The first step has no last: it starts
/// from an empty plane and adds, from `runs` tables, each place where a row changes state.
///
/// `tile` starts on a multiple of kMaxLanes columns and kBlockRows rows.
void flip_step(const InstructionSet& set, const stage::Step& step, const Bank& bank,
               const FlipTables& tables, Rect tile);

/// The most scratch memory that a thread takes for a tile with this many rows.
int64_t flip_step_scratch(const Bank& bank, int rows);

}  // namespace morphogen::cpu
