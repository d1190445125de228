#pragma once

#include <string>

#include "pipeline/cuda_module.h"

namespace morphogen::cli {

std::string processor_name();
/// "Linux 6.1.0 x86_64".
std::string system_name();

/// A few lines on the program, the processor and what CUDA found.
std::string describe_machine(const CudaInventory& inventory);

}  // namespace morphogen::cli
