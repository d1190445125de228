// Stands in for Thrust's CUDA policy: the real algorithms run on Thrust's CPU system, after the
// stream's earlier work and with the device's memory open.
#pragma once

#include <cuda_runtime.h>
#include <thrust/system/cpp/execution_policy.h>
#include <thrust/system_error.h>

#include <memory>

namespace emulator {

/// Waits for the stream. Device memory stays open until the result is released; it is null if the
/// device has failed.
std::shared_ptr<void> borrow_stream(cudaStream_t stream);

struct ThrustPolicy : thrust::cpp::execution_policy<ThrustPolicy> {
  std::shared_ptr<void> loan;

  template <class Allocator>
  ThrustPolicy operator()(Allocator& /*allocator*/) const {
    return {};
  }

  [[nodiscard]] static ThrustPolicy on(cudaStream_t stream) {
    ThrustPolicy policy;
    policy.loan = borrow_stream(stream);
    if (!policy.loan) {
      const cudaError_t status = cudaGetLastError();
      throw thrust::system_error(status, thrust::generic_category(), cudaGetErrorString(status));
    }
    return policy;
  }
};

}  // namespace emulator

THRUST_NAMESPACE_BEGIN
namespace cuda {
inline const ::emulator::ThrustPolicy par{};
}
THRUST_NAMESPACE_END
