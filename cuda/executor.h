#pragma once

#include <cstdint>
#include <memory>

#include "pipeline/cuda_module.h"
#include "pipeline/executor.h"

namespace morphogen::cuda {

/// The most device memory that running a plan takes.
int64_t device_bytes(const Plan& plan, Convolution asked);

std::unique_ptr<Executor> make_executor(const Plan& plan, int device, Convolution asked);

}  // namespace morphogen::cuda
