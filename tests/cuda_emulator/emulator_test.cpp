// The emulator must catch what a card would. Each test makes a mistake, and where it can, also
// shows that the mended code passes.
#include "emulator.h"

#include <gmock/gmock.h>

#include <numeric>

#include "launch.h"
#include "morphogen/error.h"
#include "steps/transforms.h"

namespace morphogen::cuda {
namespace {

using testing::HasSubstr;

constexpr int kThreads = 64;

__global__ void reverse_through_shared(int* out, bool with_barrier) {
  auto* shared = reinterpret_cast<int*>(shared_memory());
  shared[threadIdx.x] = static_cast<int>(threadIdx.x);
  if (with_barrier) __syncthreads();
  out[threadIdx.x] = shared[kThreads - 1 - threadIdx.x];
}

__global__ void barrier_for_some() {
  if (threadIdx.x < kThreads / 2) __syncthreads();
}

__global__ void sum_warps(int* out, unsigned lanes) {
  auto sum = static_cast<int>(threadIdx.x);
  for (int bit = 1; bit < 32 && threadIdx.x % 32 < lanes; bit *= 2)
    sum += __shfl_xor_sync(kWholeWarp, sum, bit);
  out[threadIdx.x] = sum;
}

__global__ void write_index(int* out, int offset) {
  out[static_cast<int>(threadIdx.x) + offset] = static_cast<int>(threadIdx.x);
}

__global__ void note_order(int* order) {
  order[++order[0]] = static_cast<int>(blockIdx.x * blockDim.x + threadIdx.x);
}

class Emulator : public testing::Test {
 protected:
  Emulator() { emulator::reset(); }

  template <class Kernel, class... Arguments>
  cudaError_t start(Kernel kernel, Arguments... arguments) {
    config.stream = stream.get();
    return cudaLaunchKernelEx(&config, kernel, arguments...);
  }

  std::vector<int> fetch() {
    MORPHOGEN_CHECKED(cudaMemcpyAsync, pinned.get(), device.get(), sizeof(int) * kThreads,
                      cudaMemcpyDeviceToHost, stream.get());
    stream.synchronise();
    return {pinned.get(), pinned.get() + kThreads};
  }

  static std::vector<int> counting() {
    std::vector<int> values(kThreads);
    std::iota(values.begin(), values.end(), 0);
    return values;
  }

  void expect_fault(const std::string& complaint) {
    EXPECT_THAT([&] { stream.synchronise(); }, testing::ThrowsMessage<Error>(HasSubstr(complaint)));
    void* memory = nullptr;
    EXPECT_GE(cudaMalloc(&memory, 8), cudaErrorIllegalAddress) << "the device must stay lost";
  }

  void TearDown() override { emulator::reset(); }

  Stream stream;
  DeviceArray<int> device{kThreads};
  PinnedArray<int> pinned{kThreads};
  cudaLaunchConfig_t config{{1}, {kThreads}, sizeof(int) * kThreads};
};

TEST_F(Emulator, CatchesAMissingBarrier) {
  std::vector<int> reversed = counting();
  std::reverse(reversed.begin(), reversed.end());
  for (uint32_t seed = 0; seed < 10; ++seed) {
    emulator::reset({.seed = seed});
    ASSERT_EQ(start(reverse_through_shared, device.get(), true), cudaSuccess);
    EXPECT_EQ(fetch(), reversed);
    ASSERT_EQ(start(reverse_through_shared, device.get(), false), cudaSuccess);
    EXPECT_THAT(fetch(), testing::Contains(-1));
  }
}

TEST_F(Emulator, CatchesABarrierThatSomeThreadsSkip) {
  ASSERT_EQ(start(barrier_for_some), cudaSuccess);
  expect_fault("not every thread");
}

TEST_F(Emulator, ShufflesWithinAWarpAndCatchesThreadsThatSkipIt) {
  std::vector<int> sums(32, 496);
  sums.resize(kThreads, 1520);
  ASSERT_EQ(start(sum_warps, device.get(), 32), cudaSuccess);
  EXPECT_EQ(fetch(), sums);
  ASSERT_EQ(start(sum_warps, device.get(), 20), cudaSuccess);
  expect_fault("not every thread of the warp");
}

TEST_F(Emulator, CountsTheKernelsThatItSkips) {
  emulator::reset({.skipped = "all"});
  ASSERT_EQ(start(write_index, device.get(), 0), cudaSuccess);
  EXPECT_THAT(fetch(), testing::Each(-1));
  EXPECT_EQ(emulator::counts().launches, 1);
  EXPECT_EQ(emulator::counts().bytes_down, 4 * kThreads);
}

TEST_F(Emulator, CatchesAWriteOutOfBounds) {
  EXPECT_DEATH(static_cast<void>(start(write_index, device.get(), 1) + cudaDeviceSynchronize()),
               "");
#ifndef __SANITIZE_ADDRESS__
  // There is no guard page just before it, but a canary. The sanitiser would stop at the write.
  ASSERT_EQ(start(write_index, device.get(), -1), cudaSuccess);
  expect_fault("out of the bounds of device memory");
#endif
}

TEST_F(Emulator, CatchesAWriteBeyondSharedMemory) {
  config.dynamicSmemBytes -= sizeof(int);
  ASSERT_EQ(start(reverse_through_shared, device.get(), true), cudaSuccess);
  expect_fault("shared memory");
}

TEST_F(Emulator, CatchesAMissingStreamSynchronisation) {
  ASSERT_EQ(start(write_index, device.get(), 0), cudaSuccess);
  MORPHOGEN_CHECKED(cudaMemcpyAsync, pinned.get(), device.get(), sizeof(int) * kThreads,
                    cudaMemcpyDeviceToHost, stream.get());
  EXPECT_EQ(pinned.get()[5], -1);
  stream.synchronise();
  EXPECT_EQ(pinned.get()[5], 5);
}

TEST_F(Emulator, CatchesAMissingWaitBetweenStreams) {
  const Stream other;
  const Event written;
  config.stream = other.get();
  ASSERT_EQ(cudaLaunchKernelEx(&config, write_index, device.get(), 0), cudaSuccess);
  written.mark(other);
  EXPECT_EQ(fetch(), std::vector<int>(kThreads, -1));
  written.hold(stream);
  EXPECT_EQ(fetch(), counting());
}

TEST_F(Emulator, CatchesABufferChangedUnderItsCopy) {
  MORPHOGEN_CHECKED(cudaMemcpyAsync, device.get(), pinned.get(), 8, cudaMemcpyHostToDevice,
                    stream.get());
  pinned.get()[1] = 7;
  expect_fault("changed before its copy");
}

TEST_F(Emulator, CatchesAHostPointerInAKernelAndADevicePointerOnTheHost) {
  EXPECT_DEATH(*static_cast<volatile int*>(device.get()) = 1, "");
  std::vector<int> host(kThreads);
  ASSERT_EQ(start(write_index, host.data(), 0), cudaSuccess);
  expect_fault("host pointer");
}

TEST_F(Emulator, RefusesBadCopiesAndLaunches) {
  std::vector<int> pageable(kThreads + 1);
  EXPECT_NE(cudaMemcpyAsync(device.get(), pageable.data(), 4, cudaMemcpyHostToDevice, stream.get()),
            cudaSuccess);
  EXPECT_NE(cudaMemcpy(device.get(), pageable.data(), 4, cudaMemcpyDeviceToHost), cudaSuccess);
  EXPECT_NE(cudaMemcpy(device.get(), pageable.data(), 4 * pageable.size(), cudaMemcpyHostToDevice),
            cudaSuccess);
  for (const cudaLaunchConfig_t bad : {cudaLaunchConfig_t{{1, 65536}, {1}},
                                       {{0}, {1}},
                                       {{1}, {33, 32}},
                                       {{1}, {1}, kMostSharedBytes + 1}}) {
    EXPECT_NE(cudaLaunchKernelEx(&bad, barrier_for_some), cudaSuccess);
  }
}

TEST_F(Emulator, VariesTheOrderOfBlocksAndThreads) {
  config = {{7}, {9}};
  const auto order_with = [&](uint32_t seed) {
    emulator::reset({.seed = seed});
    MORPHOGEN_CHECKED(cudaMemsetAsync, device.get(), 0, sizeof(int), stream.get());
    EXPECT_EQ(start(note_order, device.get()), cudaSuccess);
    return fetch();
  };
  EXPECT_THAT(order_with(1), testing::UnorderedElementsAreArray(counting()));
  EXPECT_EQ(order_with(1), order_with(1));
  EXPECT_NE(order_with(1), order_with(2));
}

TEST_F(Emulator, WithoutADriverTheCountIsLeftUnwritten) {
  emulator::reset({.driver = 0});
  int count = -5;
  EXPECT_EQ(cudaGetDeviceCount(&count), 35);
  EXPECT_EQ(count, -5);
}

TEST_F(Emulator, TransformsAreUnnormalisedAndAnInverseDestroysItsInput) {
  const Size size{6, 4};
  std::vector<float> values(size.area());
  std::iota(values.begin(), values.end(), 1.0F);
  const DeviceArray<float> plane(values);
  const DeviceArray<cufftComplex> spectrum(Transforms::spectrum_of(size).area());
  const Transforms transforms(size, 1, stream);
  const auto invert = [&] {
    transforms.inverse(spectrum.get(), plane.get(), 1);
    stream.synchronise();
    MORPHOGEN_CHECKED(cudaMemcpy, values.data(), plane.get(), 4 * values.size(),
                      cudaMemcpyDeviceToHost);
    return values[9];
  };
  transforms.forward(plane.get(), spectrum.get());
  EXPECT_NEAR(invert(), 10 * 24, 1e-3);
  EXPECT_TRUE(std::isnan(invert()));

  EXPECT_THROW(transforms.forward(values.data(), spectrum.get()), Error);
  EXPECT_THAT(emulator::complaint(), HasSubstr("host pointer"));
  EXPECT_THROW(transforms.forward(reinterpret_cast<float*>(device.get()) + 1, spectrum.get()),
               Error);
  EXPECT_THAT(emulator::complaint(), HasSubstr("aligned"));
  EXPECT_THROW(Transforms({22, 4}, 1, stream), Error);
}

TEST_F(Emulator, AHandleIsPlannedOnceAndItsWorkAreaCounts) {
  emulator::reset({.memory = 1 << 20});
  std::array<int, 2> small{16, 16};
  std::array<int, 2> large{256, 256};
  cufftHandle plan = 0;
  size_t work = 0;
  const auto make = [&](int* sizes) {
    return cufftMakePlanMany(plan, 2, sizes, nullptr, 1, 0, nullptr, 1, 0, CUFFT_R2C, 1, &work);
  };
  ASSERT_EQ(cufftCreate(&plan), CUFFT_SUCCESS);
  EXPECT_EQ(make(large.data()), CUFFT_ALLOC_FAILED);
  EXPECT_EQ(make(small.data()), CUFFT_SUCCESS);
  EXPECT_EQ(make(small.data()), CUFFT_INVALID_PLAN);
  EXPECT_EQ(cufftDestroy(plan), CUFFT_SUCCESS);
}

}  // namespace
}  // namespace morphogen::cuda
