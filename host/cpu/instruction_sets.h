#pragma once

#include <string>
#include <vector>

namespace morphogen::cpu {

/// The vector instruction sets that this program has code for and this processor runs, best first.
std::vector<std::string> instruction_sets();

/// The one in use: the best, unless another was chosen.
std::string instruction_set();

/// Chooses one of `instruction_sets()` for the whole process, or with "" the best again.
/// No render may be running.
void use_instruction_set(const std::string& name);

}  // namespace morphogen::cpu
