// Finds NVIDIA's libraries, which clusters, containers and pip keep off the loader's own path.
#pragma once

#include <string>

namespace morphogen::inline core {

/// A library of the driver, such as libcuda.so.1; or null.
void* load_driver_library(const std::string& name);

/// cuFFT of this major version, from a CUDA Toolkit or from pip's packages; or null.
void* load_cufft_library(int major_version);

}  // namespace morphogen::inline core
