#pragma once

#include <string>

#include "pipeline/cuda_module.h"

namespace morphogen::cli {

/// A few lines on the program, the processor and what CUDA found.
std::string describe_machine(const CudaInventory& inventory);

}  // namespace morphogen::cli
