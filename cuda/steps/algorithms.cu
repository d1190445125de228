#include <thrust/copy.h>
#include <thrust/iterator/counting_iterator.h>
#include <thrust/reduce.h>
#include <thrust/system/cuda/execution_policy.h>
#include <thrust/system_error.h>

#include <utility>

#include "algorithms.h"
#include "core/geometry.h"

namespace morphogen::cuda {
namespace {

/// Hands out a block piece by piece, for one algorithm.
struct ScratchAllocator {
  using value_type = char;

  char* next;
  size_t left;

  char* allocate(std::ptrdiff_t bytes) {
    const size_t taken = round_up<size_t>(bytes, 256);
    if (taken > left) fail("Thrust asked for more temporary memory than it was given");
    left -= taken;
    return std::exchange(next, next + taken);
  }
  void deallocate(char* /*memory*/, size_t /*bytes*/) {}
};

struct IsSet {
  __host__ __device__ bool operator()(uint8_t flag) const { return flag != 0; }
};

struct Larger {
  __host__ __device__ int operator()(int a, int b) const { return a < b ? b : a; }
};

template <class Work>
int naming_failures(const char* name, const Work& work) {
  try {
    return work();
  } catch (const thrust::system_error& error) {
    fail(std::string(name) + " failed (" + error.what() + ")");
  }
}

}  // namespace

Algorithms::Algorithms(int most)
    : scratch_bytes_((size_t{1} << 20) + static_cast<size_t>(most)), scratch_(scratch_bytes_) {}

int Algorithms::compact(const Stream& stream, const uint8_t* flags, int count, int* positions) {
  return naming_failures("thrust::copy_if", [&] {
    ScratchAllocator allocator{scratch_.get(), scratch_bytes_};
    const thrust::counting_iterator<int> first(0);
    const int* end = thrust::copy_if(thrust::cuda::par(allocator).on(stream.get()), first,
                                     first + count, flags, positions, IsSet());
    return static_cast<int>(end - positions);
  });
}

int Algorithms::greatest(const Stream& stream, const int* values, int count) {
  return naming_failures("thrust::reduce", [&] {
    ScratchAllocator allocator{scratch_.get(), scratch_bytes_};
    return thrust::reduce(thrust::cuda::par(allocator).on(stream.get()), values, values + count, 0,
                          Larger());
  });
}

}  // namespace morphogen::cuda
