#include "core/os/host_memory.h"

#include <sys/mman.h>

#include <cstring>
#include <new>
#include <utility>

#include "core/stage_times.h"
#include "core/threads.h"

namespace morphogen::inline core {

HostMemory::HostMemory(int64_t capacity) : capacity_(static_cast<size_t>(capacity)) {
  if (!std::in_range<size_t>(capacity)) throw std::bad_alloc();
  void* block =
      mmap(nullptr, capacity_, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (block == MAP_FAILED) throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
  madvise(block, capacity_, MADV_HUGEPAGE);
#endif
  block_ = static_cast<std::byte*>(block);
}

HostMemory::~HostMemory() {
  munmap(block_, capacity_);
}

void* HostMemory::allocate(size_t bytes) {
  if (bytes > capacity_ - used_) throw std::bad_alloc();
  used_ += bytes;
  return block_ + (used_ - bytes);
}

double host_copy_bandwidth() {
  constexpr int kMegabytes = 256;
  constexpr size_t kBytes = size_t{kMegabytes} << 20;
  HostMemory memory(2 * kBytes);
  auto* from = static_cast<uint8_t*>(std::memset(memory.allocate(kBytes), 1, kBytes));
  auto* to = static_cast<uint8_t*>(memory.allocate(kBytes));
  const auto copy = [=](Range part) {
    std::memcpy(to + (part.begin << 20), from + (part.begin << 20), part.size() << 20);
  };
  double best = 0;
  for (int round = 0; round < 4; ++round)
    best = std::max(best, 2 * kBytes / seconds_taken([&] {
                            parallel_ranges({0, kMegabytes}, 16, copy);
                          }));
  return best;
}

}  // namespace morphogen::inline core
