#pragma once

#include <cstddef>
#include <cstdint>

namespace morphogen::inline core {

/// One block of the host's memory, on huge pages where the system has them.
class HostMemory {
 public:
  /// `capacity` is the sum of all that will be allocated, each a multiple of 64 bytes.
  explicit HostMemory(int64_t capacity);
  ~HostMemory();
  HostMemory(const HostMemory&) = delete;
  HostMemory& operator=(const HostMemory&) = delete;

  void* allocate(size_t bytes);

 private:
  size_t capacity_;
  size_t used_ = 0;
  std::byte* block_;
};

/// The bytes read and written in a second by a large copy on all threads, at best.
double host_copy_bandwidth();

}  // namespace morphogen::inline core
