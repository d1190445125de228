#pragma once

#include <cuda_runtime.h>
#include <cufft.h>

#include <string>

namespace morphogen::cuda {

/// Throws OutOfDeviceMemory, or an Error that names the call.
void check(cudaError_t status, const char* call);
void check(cufftResult status, const char* call);

[[noreturn]] void fail(const std::string& what);

}  // namespace morphogen::cuda

#define MORPHOGEN_CHECKED(function, ...) ::morphogen::cuda::check(function(__VA_ARGS__), #function)
