// Runs blocks in order, and a block's warps in turn from barrier to barrier. Threads that part at a
// branch take their ways one after the other, and go on together from where those meet.
#include <algorithm>

#include "warp.h"

namespace ptx {
namespace {

/// Fills shared memory before each block.
constexpr uint8_t kPoison = 0xFF;

class RunningWarp {
 public:
  RunningWarp(Kernel& kernel, const Shape& shape, unsigned first_thread,
              std::span<uint8_t> parameters, std::span<uint8_t> shared)
      : code_(kernel.instructions),
        warp_{std::vector<Lanes>(kernel.registers), 0, 0, parameters, shared, &kernel.counts} {
    for (const auto& [index, value] : kernel.constants) warp_.registers[index].fill(value);
    const auto [width, height, depth] = shape.block;
    for (unsigned lane = 0; lane < kWarpSize; ++lane) {
      const unsigned thread = first_thread + lane;
      if (thread < width * height * depth) threads_ |= 1U << lane;
      const std::array<unsigned, kSpecialRegisters.size()> special{thread % width,
                                                                   thread / width % height,
                                                                   thread / width / height,
                                                                   width,
                                                                   height,
                                                                   depth,
                                                                   0,
                                                                   0,
                                                                   0,
                                                                   shape.grid[0],
                                                                   shape.grid[1],
                                                                   shape.grid[2],
                                                                   lane,
                                                                   UINT32_MAX << lane};
      for (size_t i = 0; i < special.size(); ++i) warp_.registers[i][lane] = special[i];
    }
  }

  void start(std::array<unsigned, 3> block) {
    constexpr size_t kFirst = 6;
    static_assert(kSpecialRegisters[kFirst] == "%ctaid.x");
    for (size_t i = 0; i < block.size(); ++i) warp_.registers[kFirst + i].fill(block[i]);
    warp_.alive = threads_;
    ways_ = {{0, static_cast<int>(code_.size()), threads_}};
  }

  /// Returns whether it stopped at a barrier.
  bool run() {
    while (!ways_.empty()) {
      Way& way = ways_.back();
      way.threads &= warp_.alive;
      if (way.threads == 0 || way.next == way.meeting) {
        ways_.pop_back();
        continue;
      }
      const Instruction& instruction = code_[way.next++];
      ++warp_.counts->warp_instructions;
      warp_.counts->thread_instructions += std::popcount(way.threads);
      warp_.active = way.threads;
      if (instruction.guard >= 0)
        warp_.active &=
            warp_.predicate(instruction.guard) ^ (instruction.guard_negated ? UINT32_MAX : 0);
      if (warp_.active == 0) continue;
      switch (instruction.flow) {
        case Flow::onward:
          instruction.operation(warp_, instruction);
          break;
        case Flow::branch:
          branch(instruction);
          break;
        case Flow::exit:
          warp_.alive &= ~warp_.active;
          break;
        case Flow::barrier:
          return true;
      }
    }
    return false;
  }

 private:
  struct Way {
    int next;
    int meeting;
    uint32_t threads;
  };

  void branch(const Instruction& instruction) {
    Way& way = ways_.back();
    const Way onward{way.next, instruction.meeting, way.threads & ~warp_.active};
    way.next = onward.threads == 0 ? instruction.target : instruction.meeting;
    if (onward.threads != 0)
      ways_.insert(ways_.end(), {onward, {instruction.target, instruction.meeting, warp_.active}});
  }

  const std::vector<Instruction>& code_;
  Warp warp_;
  uint32_t threads_ = 0;
  std::vector<Way> ways_;
};

}  // namespace

void run(Kernel& kernel, const Shape& shape, std::vector<uint8_t> parameters) {
  ++kernel.counts.launches;
  std::vector<uint8_t> shared(kernel.shared_bytes + shape.shared_bytes);
  kernel.counts.shared_bytes = std::max(kernel.counts.shared_bytes, shared.size());
  std::vector<RunningWarp> warps;
  for (unsigned thread = 0; thread < shape.block[0] * shape.block[1] * shape.block[2];
       thread += kWarpSize)
    warps.emplace_back(kernel, shape, thread, parameters, shared);
  const auto [width, height, depth] = shape.grid;
  for (unsigned block = 0; block < width * height * depth; ++block) {
    std::fill(shared.begin(), shared.end(), kPoison);
    for (RunningWarp& warp : warps)
      warp.start({block % width, block / width % height, block / width / height});
    for (bool waiting = true; waiting;) {
      waiting = false;
      // Every other block takes them backwards, so that a missing barrier shows either way.
      for (size_t i = 0; i < warps.size(); ++i)
        waiting = warps[block % 2 == 0 ? i : warps.size() - 1 - i].run() || waiting;
    }
  }
}

}  // namespace ptx
