// Direct convolution of only what changed, as on the CPU: each cell keeps its running sum in its
// bias, and a step adds the kernels of the cells that the last one flipped.
#pragma once

#include <memory>

#include "stepper.h"

namespace morphogen::cuda {

/// Whether these are the banks of a `stage::Step`, and small enough.
bool flip_step_fits(const BankSet& set);
/// Of device memory.
int64_t flip_step_bytes(const BankSet& set);

std::unique_ptr<Stepper> make_flip_stepper(const BankSet& set, const Stream& stream);

}  // namespace morphogen::cuda
