#pragma once

#include "backends/cpu/instruction_sets.h"
#include "stages/stage.h"

namespace morphogen::cpu {

/// The SIMD versions of the stages, except steps. `area` spans whole rows, and states are rows of
/// bits.
void run_stage(const InstructionSet& set, const Stage& stage, Rect area);

}  // namespace morphogen::cpu
