#pragma once

#include <cstdint>
#include <memory>

#include "pipeline/cuda_module.h"
#include "pipeline/executor.h"

namespace morphogen::cuda {

/// The most device memory that running a plan takes.
int64_t device_bytes(const Plan& plan, Convolution asked);

/// It raises `worst_miss`, which must outlive it.
std::unique_ptr<Executor> make_executor(const Plan& plan, int device, Convolution asked,
                                        std::optional<double>& worst_miss);

}  // namespace morphogen::cuda
