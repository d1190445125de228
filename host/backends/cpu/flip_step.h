#pragma once

#include "backends/cpu/flip_tables.h"
#include "backends/cpu/instruction_sets.h"
#include "backends/cpu/window_tables.h"
#include "stages/step.h"

namespace morphogen::cpu {

/// A bank as the first step and the later ones want it.
struct StepTables {
  StepTables(const InstructionSet& set, const Bank& bank);

  FlipTables runs;
  FlipTables flips;
  WindowTables windows;
};

/// A step whose work follows the number of cells that changed, not the number of cells.
///
/// `step.bias` also carries each cell's running sum, and is brought up to date by adding the
/// kernel's tap for each cell that the last step flipped. The first step has no last: it starts
/// from an empty plane and adds, from `runs` tables, each place where a row changes state. Where
/// the changes are so many that it is quicker, it convolves the state by `windows`.
///
/// `tile` starts on a multiple of kMaxLanes columns and kBlockRows rows.
void flip_step(const InstructionSet& set, const stage::Step& step, const StepTables& tables,
               Rect tile);

/// The tables, and every thread's scratch for tiles of so many rows.
int64_t flip_step_bytes(const Bank& bank, int rows);

}  // namespace morphogen::cpu
