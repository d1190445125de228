#pragma once

#include <cstddef>
#include <cstdint>

#include "rule/workspace.h"

namespace morphogen {

/// One zeroed block of the host's memory, on huge pages where the system has them.
class HostMemory final : public Memory {
 public:
  /// `capacity` is the sum of all that will be allocated, each a multiple of 64 bytes.
  explicit HostMemory(int64_t capacity);
  ~HostMemory() override;
  HostMemory(const HostMemory&) = delete;
  HostMemory& operator=(const HostMemory&) = delete;

  void* allocate(size_t bytes) override;
  const void* share(const void* table, size_t /*bytes*/) override { return table; }

 private:
  size_t capacity_;
  size_t used_ = 0;
  std::byte* block_;
};

/// As `Backend::copy_bandwidth`, on all threads.
double host_copy_bandwidth();

}  // namespace morphogen
