#include "rule/host_memory.h"

#include <sys/mman.h>

#include <new>

namespace morphogen {

HostMemory::HostMemory(int64_t capacity) : capacity_(static_cast<size_t>(capacity)) {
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

}  // namespace morphogen
