// Direct convolution of every cell's input, from shared memory.
#pragma once

#include <memory>

#include "stepper.h"

namespace morphogen::cuda {

/// Whether a patch and its halo fit a block's shared memory.
bool dense_step_fits(const BankSet& set);

std::unique_ptr<Stepper> make_dense_stepper(const BankSet& set, const Stream& stream);

}  // namespace morphogen::cuda
