#pragma once

#include <memory>

#include "stepper.h"

namespace morphogen::cuda {

/// Whether a block's inputs fit its shared memory.
bool direct_step_fits(const BankSet& set);

/// Convolves from shared memory, selects and compares, in one kernel. Its cost follows the number
/// of taps, and not the number of kernels in the bank.
std::unique_ptr<Stepper> make_direct_stepper(const BankSet& set, const Stream& stream);

}  // namespace morphogen::cuda
