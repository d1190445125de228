// A strict stand-in for the part of the CUDA runtime that the project uses, so that g++ compiles
// and runs the same .cu files. docs/gpu.md lists what it enforces.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <functional>
#include <span>
#include <tuple>
#include <type_traits>
#include <utility>
#include <vector>

#define MORPHOGEN_CUDA_EMULATOR
#define CUDART_VERSION 13000

#define __host__
#define __device__
#define __global__
#define __forceinline__ inline
#define __launch_bounds__(...)
#define __align__(bytes) __attribute__((aligned(bytes)))
// Blocks run one at a time, and a block's threads are fibres of one thread of the host.
#define __shared__ thread_local

enum cudaError_t {
  cudaSuccess = 0,
  cudaErrorInvalidValue = 1,
  cudaErrorMemoryAllocation = 2,
  cudaErrorInvalidConfiguration = 9,
  cudaErrorStubLibrary = 34,
  cudaErrorInsufficientDriver = 35,
  cudaErrorInvalidDeviceFunction = 98,
  cudaErrorNoDevice = 100,
  cudaErrorInvalidDevice = 101,
  cudaErrorNoKernelImageForDevice = 209,
  cudaErrorUnsupportedPtxVersion = 222,
  cudaErrorInvalidResourceHandle = 400,
  cudaErrorNotReady = 600,
  cudaErrorIllegalAddress = 700,
  cudaErrorLaunchTimeout = 702,
  cudaErrorLaunchFailure = 719,
};

enum cudaMemcpyKind {
  cudaMemcpyHostToDevice = 1,
  cudaMemcpyDeviceToHost = 2,
  cudaMemcpyDeviceToDevice = 3,
};

inline constexpr unsigned cudaStreamNonBlocking = 1;
inline constexpr unsigned cudaEventDefault = 0;
inline constexpr unsigned cudaEventBlockingSync = 1;
inline constexpr unsigned cudaEventDisableTiming = 2;

using cudaStream_t = struct EmulatedStream*;
using cudaEvent_t = struct EmulatedEvent*;

struct dim3 {
  unsigned x, y, z;
  constexpr dim3(unsigned x = 1, unsigned y = 1, unsigned z = 1) : x(x), y(y), z(z) {}
};

struct cudaLaunchConfig_t {
  dim3 gridDim;
  dim3 blockDim;
  size_t dynamicSmemBytes = 0;
  cudaStream_t stream = nullptr;
};

struct cudaDeviceProp {
  char name[256];
  size_t totalGlobalMem;
  int major;
  int minor;
  int pciDomainID;
  int pciBusID;
  int pciDeviceID;
};

struct cudaFuncAttributes {};

cudaError_t cudaGetDeviceProperties(cudaDeviceProp* properties, int device);

// These have the real calls' linkage, so that nvcc's own object can use them too.
extern "C" {
cudaError_t cudaGetLastError();
cudaError_t cudaPeekAtLastError();
const char* cudaGetErrorString(cudaError_t status);
cudaError_t cudaDriverGetVersion(int* version);
cudaError_t cudaGetDeviceCount(int* count);
cudaError_t cudaGetDevice(int* device);
cudaError_t cudaSetDevice(int device);
cudaError_t cudaDeviceSynchronize();

cudaError_t cudaMemGetInfo(size_t* free, size_t* total);
cudaError_t cudaMalloc(void** memory, size_t bytes);
cudaError_t cudaFree(void* memory);
cudaError_t cudaMallocHost(void** memory, size_t bytes);
cudaError_t cudaFreeHost(void* memory);
cudaError_t cudaMemcpy(void* to, const void* from, size_t bytes, cudaMemcpyKind kind);
cudaError_t cudaMemcpyAsync(void* to, const void* from, size_t bytes, cudaMemcpyKind kind,
                            cudaStream_t stream);
cudaError_t cudaMemsetAsync(void* to, int value, size_t bytes, cudaStream_t stream);

cudaError_t cudaStreamCreateWithFlags(cudaStream_t* stream, unsigned flags);
cudaError_t cudaStreamDestroy(cudaStream_t stream);
cudaError_t cudaStreamSynchronize(cudaStream_t stream);
cudaError_t cudaStreamWaitEvent(cudaStream_t stream, cudaEvent_t event, unsigned flags);
cudaError_t cudaEventCreateWithFlags(cudaEvent_t* event, unsigned flags);
cudaError_t cudaEventDestroy(cudaEvent_t event);
cudaError_t cudaEventRecord(cudaEvent_t event, cudaStream_t stream);
cudaError_t cudaEventSynchronize(cudaEvent_t event);
cudaError_t cudaEventElapsedTime(float* milliseconds, cudaEvent_t start, cudaEvent_t end);
}

inline dim3 threadIdx;
inline dim3 blockIdx;
inline dim3 blockDim;
inline dim3 gridDim;

void __syncthreads();

namespace emulator {
int lane();
/// The value of that lane of the warp, or this one's own if there is none. All 32 must take part.
int shuffle(int value, int from_lane);
}  // namespace emulator

inline int __shfl_up_sync(unsigned /*lanes*/, int value, int by) {
  return emulator::shuffle(value, emulator::lane() - by);
}
inline int __shfl_down_sync(unsigned /*lanes*/, int value, int by) {
  return emulator::shuffle(value, emulator::lane() + by);
}
inline int __shfl_xor_sync(unsigned /*lanes*/, int value, int bits) {
  return emulator::shuffle(value, emulator::lane() ^ bits);
}

inline int atomicMax(int* place, int value) {
  const int old = *place;
  if (value > old) *place = value;
  return old;
}

inline int atomicAdd(int* place, int value) {
  return std::exchange(*place, *place + value);
}

inline int __popc(unsigned bits) {
  return __builtin_popcount(bits);
}

/// From 1, or 0 if none is set.
inline int __ffs(int bits) {
  return __builtin_ffs(bits);
}

inline unsigned __brev(unsigned bits) {
  unsigned reversed = 0;
  for (int i = 0; i < 32; ++i) reversed |= (bits >> i & 1) << (31 - i);
  return reversed;
}

inline unsigned __funnelshift_r(unsigned low, unsigned high, unsigned shift) {
  return static_cast<unsigned>((uint64_t{high} << 32 | low) >> (shift & 31));
}

/// The two signed halves of `pair` times the two lower signed bytes of `bytes`, plus `sum`.
inline int __dp2a_lo(int pair, int bytes, int sum) {
  return sum + static_cast<int16_t>(pair) * static_cast<int8_t>(bytes) +
         (pair >> 16) * static_cast<int8_t>(bytes >> 8);
}

inline int __dp2a_hi(int pair, int bytes, int sum) {
  return __dp2a_lo(pair, bytes >> 16, sum);
}

namespace emulator {

using Parameter = std::span<const std::byte>;

cudaError_t find_kernel();
cudaError_t queue_kernel(const cudaLaunchConfig_t& config, const std::vector<Parameter>& parameters,
                         std::function<void()> thread);

/// With each word that holds padding zeroed, so that no stale address lingers there; nor what is
/// left of a true address, where GCC 12 clears the wrong bytes.
template <class T>
Parameter bytes_of(T& parameter) {
  static_assert(std::is_trivially_copyable_v<T>, "a kernel's parameters are copied as bytes");
#if __has_builtin(__builtin_clear_padding)
  std::array<uint64_t, sizeof(T) / 8> before{};
  auto* bytes = reinterpret_cast<unsigned char*>(&parameter);
  std::copy_n(bytes, 8 * before.size(), reinterpret_cast<unsigned char*>(before.data()));
  __builtin_clear_padding(&parameter);
  for (size_t i = 0; i < before.size(); ++i) {
    if (std::memcmp(&before[i], bytes + 8 * i, 8) != 0) std::memset(bytes + 8 * i, 0, 8);
  }
#endif
  return std::as_bytes(std::span(&parameter, 1));
}

}  // namespace emulator

template <class Kernel>
cudaError_t cudaFuncGetAttributes(cudaFuncAttributes* /*attributes*/, Kernel* /*kernel*/) {
  return emulator::find_kernel();
}

template <class... Parameters, class... Arguments>
cudaError_t cudaLaunchKernelEx(const cudaLaunchConfig_t* config, void (*kernel)(Parameters...),
                               Arguments&&... arguments) {
  const std::tuple<Parameters...> values(arguments...);
  // In a long array, GCC 12 clears some bytes that are not padding. So the kernel has its own copy.
  auto inspected = values;
  const auto bytes = std::apply(
      [](auto&... value) { return std::vector<emulator::Parameter>{emulator::bytes_of(value)...}; },
      inspected);
  return emulator::queue_kernel(*config, bytes, [kernel, values] { std::apply(kernel, values); });
}
