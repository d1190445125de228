// Runs a grid: blocks one at a time in a shuffled order, and a block's threads, also shuffled, as
// fibres that give way to each other only at a barrier.
#include <algorithm>
#include <array>
#include <boost/context/fiber.hpp>
#include <boost/context/protected_fixedsize_stack.hpp>
#include <cstring>
#include <numeric>

#include "machine.h"

namespace emulator {
constexpr size_t kSharedBytes = size_t{48} << 10;
constexpr size_t kSharedMargin = 1024;
}  // namespace emulator

namespace morphogen::cuda {
alignas(
    16) thread_local unsigned char shared_bytes[emulator::kSharedBytes + emulator::kSharedMargin];
}

namespace emulator {
namespace {

using Fibre = boost::context::fiber;

constexpr size_t kMostThreads = 1024;
constexpr size_t kMostParameterBytes = 4096;

/// Stacks are made once for each place in a block, and kept.
struct KeptStack {
  size_t place;

  [[nodiscard]] boost::context::stack_context allocate() const {
    static std::array<boost::context::stack_context, kMostThreads> stacks;
    if (stacks[place].sp == nullptr) {
      stacks[place] = boost::context::protected_fixedsize_stack(size_t{128} << 10).allocate();
    }
    return stacks[place];
  }
  void deallocate(boost::context::stack_context& /*stack*/) const {}
};

/// Where the running thread goes at a barrier; null if it is not on a fibre.
Fibre* scheduler = nullptr;

std::vector<dim3> shuffled_positions(dim3 size) {
  std::vector<dim3> positions;
  for (unsigned z = 0; z < size.z; ++z) {
    for (unsigned y = 0; y < size.y; ++y) {
      for (unsigned x = 0; x < size.x; ++x) positions.emplace_back(x, y, z);
    }
  }
  std::shuffle(positions.begin(), positions.end(), machine().random);
  return positions;
}

void uneven_barrier() {
  fault(cudaErrorLaunchFailure, "a barrier that not every thread of the block reaches");
}

void run_block(const std::vector<dim3>& threads, const std::function<void()>& body) {
  std::vector<std::pair<dim3, Fibre>> waiting;
  const auto start = [&](size_t place) {
    threadIdx = threads[place];
    Fibre fibre(std::allocator_arg, KeptStack{place}, [&body](Fibre&& back) {
      scheduler = &back;
      body();
      return std::move(back);
    });
    waiting.emplace_back(threads[place], std::move(fibre).resume());
  };

  start(0);
  scheduler = nullptr;
  if (!waiting.front().second) {
    // It met no barrier, so neither may the rest, and they need no stacks of their own.
    for (size_t place = 1; place < threads.size(); ++place) {
      threadIdx = threads[place];
      body();
    }
    return;
  }
  for (size_t place = 1; place < threads.size(); ++place) start(place);
  for (;;) {
    const size_t ended = std::erase_if(waiting, [](const auto& thread) { return !thread.second; });
    if (waiting.empty()) return;
    if (ended > 0) uneven_barrier();
    std::shuffle(waiting.begin(), waiting.end(), machine().random);
    for (auto& [position, fibre] : waiting) {
      threadIdx = position;
      fibre = std::move(fibre).resume();
    }
  }
}

void run_grid(const cudaLaunchConfig_t& config, const std::function<void()>& body) {
  gridDim = config.gridDim;
  blockDim = config.blockDim;
  const std::vector<dim3> threads = shuffled_positions(blockDim);
  unsigned char* const shared = morphogen::cuda::shared_bytes;
  const std::span margin(shared + config.dynamicSmemBytes, kSharedMargin);
  std::fill(margin.begin(), margin.end(), kCanary);
  for (const dim3 block : shuffled_positions(gridDim)) {
    blockIdx = block;
    std::memset(shared, kPoison, config.dynamicSmemBytes);
    run_block(threads, body);
  }
  if (std::count(margin.begin(), margin.end(), kCanary) != kSharedMargin) {
    fault(cudaErrorIllegalAddress, "a write out of the bounds of shared memory");
  }
}

bool is_within(dim3 size, dim3 most) {
  return std::min({size.x, size.y, size.z}) > 0 && size.x <= most.x && size.y <= most.y &&
         size.z <= most.z;
}

bool holds_foreign_address(Parameter parameter) {
  for (size_t at = 0; at + sizeof(uintptr_t) <= parameter.size(); at += sizeof(uintptr_t)) {
    uintptr_t value = 0;
    std::memcpy(&value, &parameter[at], sizeof value);
    if (is_foreign_address(value)) return true;
  }
  return false;
}

}  // namespace

int queue_launch(const Launch& launch, std::function<void()> run) {
  return api_call("cudaLaunchKernelEx", [&] {
    const auto [width, height, depth] = launch.block;
    if (!is_within({launch.grid[0], launch.grid[1], launch.grid[2]}, {INT32_MAX, 65535, 65535}) ||
        !is_within({width, height, depth}, {1024, 1024, 64}) ||
        size_t{width} * height * depth > kMostThreads) {
      return refuse(cudaErrorInvalidConfiguration, "a grid or block that is empty or too large");
    }
    if (launch.shared_bytes > kSharedBytes || launch.parameter_bytes > kMostParameterBytes) {
      return refuse(cudaErrorInvalidValue, "too much shared memory, or too many parameters");
    }
    this_device().threads_launched +=
        int64_t{width} * height * depth * launch.grid[0] * launch.grid[1] * launch.grid[2];
    return enqueue(static_cast<cudaStream_t>(launch.stream), std::move(run));
  });
}

void fail_launch(const std::string& why) {
  fault(cudaErrorIllegalAddress, why);
}

cudaError_t queue_kernel(const cudaLaunchConfig_t& config, const std::vector<Parameter>& parameters,
                         std::function<void()> thread) {
  const std::lock_guard lock(machine().mutex);
  const auto sides = [](dim3 size) { return std::array{size.x, size.y, size.z}; };
  Launch launch{sides(config.gridDim), sides(config.blockDim), config.dynamicSmemBytes, 0,
                config.stream};
  for (const Parameter parameter : parameters) launch.parameter_bytes += parameter.size();
  const bool foreign = std::any_of(parameters.begin(), parameters.end(), holds_foreign_address);
  return static_cast<cudaError_t>(
      queue_launch(launch, [foreign, config, thread = std::move(thread)] {
        foreign ? fail_launch("a kernel was given a host pointer, or another device's")
                : run_grid(config, thread);
      }));
}

}  // namespace emulator

void __syncthreads() {
  emulator::Fibre* const back = emulator::scheduler;
  if (back == nullptr) {
    emulator::uneven_barrier();
    return;
  }
  *back = std::move(*back).resume();
  emulator::scheduler = back;
}
