#include <array>

#include "check.h"
#include "pipeline/backend.h"

namespace morphogen::cuda {
namespace {

[[noreturn]] void fail_for_memory(const char* call) {
  throw OutOfDeviceMemory("--backend cuda",
                          std::string("the device is out of memory (") + call + ")",
                          "free some, or use --backend cpu");
}

/// By number, since each toolkit's header has only some of them.
std::string name_of_cufft_error(int status) {
  constexpr std::array kNames{"no error",
                              "an invalid plan",
                              "no memory",
                              "an invalid type",
                              "an invalid value",
                              "an internal error",
                              "a transform that failed",
                              "cuFFT could not start",
                              "an invalid size",
                              "data that is not aligned",
                              "missing parameters",
                              "a plan of another device",
                              "a plan database that cannot be read",
                              "no work area",
                              "something not implemented",
                              "a licence error",
                              "something not supported",
                              "a library that cuFFT needs is missing",
                              "NVRTC failed",
                              "nvJitLink failed",
                              "NVSHMEM failed"};
  return status >= 0 && status < std::ssize(kNames) ? kNames[status] : "unknown";
}

}  // namespace

void fail(const std::string& what) {
  throw Shortfall("--backend cuda", what, "run 'morphogen selftest', or use --backend cpu");
}

void check(cudaError_t status, const char* call) {
  if (status == cudaSuccess) return;
  // The runtime remembers the error, and Thrust would take it for one of its own.
  static_cast<void>(cudaGetLastError());
  if (status == cudaErrorMemoryAllocation) fail_for_memory(call);
  fail(std::string(call) + " failed with error " + std::to_string(status) + " (" +
       cudaGetErrorString(status) + ")");
}

void check(cufftResult status, const char* call) {
  if (status == CUFFT_SUCCESS) return;
  static_cast<void>(cudaGetLastError());
  if (status == CUFFT_ALLOC_FAILED) fail_for_memory(call);
  fail(std::string(call) + " failed with cuFFT error " + std::to_string(status) + " (" +
       name_of_cufft_error(status) + ")");
}

}  // namespace morphogen::cuda
