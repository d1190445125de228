#pragma once

#include <string>

#include "pipeline/cuda_module.h"

namespace morphogen::inline backends {

/// Finds the CUDA module beside the program, or where it was installed, and loads it once. Throws
/// an Error that says why it cannot be had and what to do.
const CudaModule& load_cuda_module();

/// Loads this file as the module, whether or not there is a driver.
const CudaModule& open_cuda_module(const std::string& path);

bool finds_cuda_driver();

}  // namespace morphogen::inline backends
