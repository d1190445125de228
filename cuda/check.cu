#include "check.h"
#include "pipeline/backend.h"

namespace morphogen::cuda {
namespace {

[[noreturn]] void fail_for_memory(const char* call) {
  throw OutOfDeviceMemory(std::string("--backend cuda: the device is out of memory (") + call +
                          "); free some, or use --backend cpu");
}

}  // namespace

void fail(const std::string& what) {
  throw Error("--backend cuda: " + what + "; run 'morphogen selftest', or use --backend cpu");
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
  fail(std::string(call) + " failed with cuFFT error " + std::to_string(status));
}

}  // namespace morphogen::cuda
