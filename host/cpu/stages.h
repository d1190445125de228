#pragma once

#include "cpu/instruction_sets.h"
#include "rule/stage.h"

namespace morphogen::cpu {

/// The vector twins of the stages. `area` spans whole rows, and states are rows of bits.
void run_stage(const InstructionSet& set, const Stage& stage, Rect area);

}  // namespace morphogen::cpu
