// Runs a grid: blocks one at a time, a block's warps, and a warp's threads, each in a random order.
// Threads are fibres, which give way to each other only at a barrier or a shuffle.
#include <nvtx3/nvToolsExt.h>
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

constexpr int kWarpThreads = 32;
constexpr int64_t kMultiprocessors = 132;

enum class Stop : uint8_t { end, barrier, shuffle };

struct Thread {
  dim3 position;
  int place = 0;  ///< In its block.
  Fibre fibre{};
  Fibre* scheduler = nullptr;  ///< Where it goes when it stops; null if it is not on a fibre.
  Stop stop = Stop::end;
  int shuffles = 0;
};

Thread* running = nullptr;
/// What each thread gave to its last two shuffles.
std::array<std::array<int, kMostThreads>, 2> offered;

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

void stop_at(Stop stop) {
  Thread& self = *running;
  self.stop = stop;
  if (self.scheduler != nullptr) *self.scheduler = std::move(*self.scheduler).resume();
}

void resume(Thread& thread) {
  running = &thread;
  threadIdx = thread.position;
  thread.stop = Stop::end;
  if (thread.fibre) thread.fibre = std::move(thread.fibre).resume();
}

void start_warp(std::span<Thread> warp, const std::function<void()>& body) {
  for (Thread& thread : warp) {
    // If the first thread never stopped, neither may the rest, and they need no stacks of their
    // own.
    const bool may_stop = &thread == warp.data() || warp.front().stop != Stop::end;
    if (may_stop) {
      thread.fibre = Fibre(std::allocator_arg, KeptStack{static_cast<size_t>(thread.place)},
                           [&](Fibre&& back) {
                             thread.scheduler = &back;
                             body();
                             return std::move(back);
                           });
    }
    thread.scheduler = nullptr;
    thread.shuffles = 0;
    resume(thread);
    if (!may_stop) body();
  }
}

void finish_shuffles(std::span<Thread> warp) {
  while (const auto waiting = std::ranges::count(warp, Stop::shuffle, &Thread::stop)) {
    if (waiting != kWarpThreads)
      fault(cudaErrorLaunchFailure, "a shuffle that not every thread of the warp reaches");
    for (Thread& thread : warp) {
      if (thread.stop == Stop::shuffle) resume(thread);
    }
  }
}

void run_block(std::vector<std::vector<Thread>>& warps, int threads,
               const std::function<void()>& body) {
  for (bool is_first = true;; is_first = false) {
    int64_t at_barrier = 0;
    for (std::vector<Thread>& warp : warps) {
      if (is_first)
        start_warp(warp, body);
      else
        std::ranges::for_each(warp, resume);
      finish_shuffles(warp);
      at_barrier += std::ranges::count(warp, Stop::barrier, &Thread::stop);
    }
    if (at_barrier == 0) return;
    if (at_barrier < threads)
      fault(cudaErrorLaunchFailure, "a barrier that not every thread of the block reaches");
    std::ranges::shuffle(warps, machine().random);
  }
}

void run_grid(const cudaLaunchConfig_t& config, const std::function<void()>& body) {
  gridDim = config.gridDim;
  blockDim = config.blockDim;
  const auto threads = static_cast<int>(blockDim.x * blockDim.y * blockDim.z);
  std::vector<std::vector<Thread>> warps((threads + kWarpThreads - 1) / kWarpThreads);
  for (const dim3 position : shuffled_positions(blockDim)) {
    const auto place =
        static_cast<int>((position.z * blockDim.y + position.y) * blockDim.x + position.x);
    warps[place / kWarpThreads].push_back({position, place});
  }
  std::ranges::shuffle(warps, machine().random);
  unsigned char* const shared = morphogen::cuda::shared_bytes;
  const std::span margin(shared + config.dynamicSmemBytes, kSharedMargin);
  std::fill(margin.begin(), margin.end(), kCanary);
  for (const dim3 block : shuffled_positions(gridDim)) {
    blockIdx = block;
    std::memset(shared, kPoison, config.dynamicSmemBytes);
    run_block(warps, threads, body);
  }
  if (std::count(margin.begin(), margin.end(), kCanary) != kSharedMargin) {
    fault(cudaErrorIllegalAddress, "a write out of the bounds of shared memory");
  }
}

bool is_within(dim3 size, dim3 most) {
  return std::min({size.x, size.y, size.z}) > 0 && size.x <= most.x && size.y <= most.y &&
         size.z <= most.z;
}

bool is_skipped(const std::string& stage) {
  const std::string& names = machine().settings.skipped;
  return !names.empty() &&
         (names == "all" || ("+" + names + "+").find("+" + stage + "+") != std::string::npos);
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
    const int64_t blocks = int64_t{launch.grid[0]} * launch.grid[1] * launch.grid[2];
    this_device().threads_launched += blocks * width * height * depth;
    Counts& counts = machine().counts;
    ++counts.launches;
    counts.small_launches += blocks < kMultiprocessors ? 1 : 0;
    counts.threads += machine().launching_threads.insert(std::this_thread::get_id()).second ? 1 : 0;
    if (is_skipped(range_name)) run = {};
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

int lane() {
  return running->place % kWarpThreads;
}

int shuffle(int value, int from_lane) {
  const Thread& self = *running;
  std::array<int, kMostThreads>& values = offered[running->shuffles++ % 2];
  values[self.place] = value;
  stop_at(Stop::shuffle);
  return from_lane >= 0 && from_lane < kWarpThreads ? values[self.place - lane() + from_lane]
                                                    : value;
}

}  // namespace emulator

void __syncthreads() {
  emulator::stop_at(emulator::Stop::barrier);
}
