// Each allocation has pages of its own between two that may not be touched, and canaries in what
// rounding leaves over.
#include <sanitizer/asan_interface.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>
#include <memory>

#include "core/geometry.h"
#include "machine.h"

namespace emulator {
namespace {

constexpr size_t kAlignment = 256;
const auto kPage = static_cast<size_t>(sysconf(_SC_PAGESIZE));

struct Allocation {
  uint8_t* pages;
  size_t page_bytes;
  uint8_t* start;
  size_t bytes;
  int device;

  [[nodiscard]] std::array<std::span<uint8_t>, 2> margins() const {
    return {std::span(start - kAlignment, start), std::span(start + bytes, pages + page_bytes)};
  }
};

std::map<uintptr_t, Allocation> allocations;
std::map<uintptr_t, size_t> pinned;
int open_count = 0;

uintptr_t address_of(const void* pointer) {
  return reinterpret_cast<uintptr_t>(pointer);
}

const Allocation* allocation_holding(uintptr_t address, size_t bytes) {
  auto found = allocations.upper_bound(address);
  if (found == allocations.begin()) return nullptr;
  --found;
  return address + bytes <= found->first + found->second.bytes ? &found->second : nullptr;
}

bool is_pinned(const void* start, size_t bytes) {
  auto found = pinned.upper_bound(address_of(start));
  if (found == pinned.begin()) return false;
  --found;
  return address_of(start) + bytes <= found->first + found->second;
}

void check_canaries(const Allocation& allocation) {
  for (const std::span<uint8_t> margin : allocation.margins()) {
    ASAN_UNPOISON_MEMORY_REGION(margin.data(), margin.size());
    if (std::any_of(margin.begin(), margin.end(), [](uint8_t byte) { return byte != kCanary; })) {
      fault(cudaErrorIllegalAddress, "a write out of the bounds of device memory");
    }
  }
}

/// It also counts the bytes.
cudaError_t check_copy(void* to, const void* from, size_t bytes, cudaMemcpyKind kind) {
  const auto is_right = [bytes](const void* end, bool on_device) {
    return on_device ? is_device_memory(end, bytes)
                     : allocation_holding(address_of(end), 1) == nullptr;
  };
  if (is_right(to, kind != cudaMemcpyDeviceToHost) &&
      is_right(from, kind != cudaMemcpyHostToDevice)) {
    if (kind == cudaMemcpyHostToDevice) machine().counts.bytes_up += static_cast<int64_t>(bytes);
    if (kind == cudaMemcpyDeviceToHost) machine().counts.bytes_down += static_cast<int64_t>(bytes);
    return cudaSuccess;
  }
  return refuse(cudaErrorInvalidValue, "a copy in the wrong direction or out of bounds");
}

std::vector<uint8_t> snapshot(const void* from, size_t bytes) {
  return {static_cast<const uint8_t*>(from), static_cast<const uint8_t*>(from) + bytes};
}

}  // namespace

bool is_device_memory(const void* start, size_t bytes) {
  const Allocation* allocation = allocation_holding(address_of(start), bytes);
  return allocation != nullptr && allocation->device == current_device();
}

std::span<uint8_t> allocation_at(uintptr_t address) {
  const Allocation* allocation = allocation_holding(address, 1);
  return allocation != nullptr ? std::span(allocation->start, allocation->bytes)
                               : std::span<uint8_t>();
}

bool is_foreign_address(uintptr_t value) {
  if (const Allocation* allocation = allocation_holding(value, 0)) {
    return allocation->device != current_device();
  }
  // Programs, heaps and stacks lie above this; a number is unlikely to name a page in use there.
  constexpr uintptr_t kLowestAddress = 0x5000'0000'0000;
  if (value < kLowestAddress || value % 2 != 0) return false;
  unsigned char resident = 0;
  // NOLINTNEXTLINE(performance-no-int-to-ptr)
  return mincore(reinterpret_cast<void*>(value / kPage * kPage), kPage, &resident) == 0 &&
         (resident & 1) != 0;
}

OpenMemory::OpenMemory() {
  if (open_count++ > 0) return;
  for (const auto& [address, allocation] : allocations) {
    mprotect(allocation.pages, allocation.page_bytes, PROT_READ | PROT_WRITE);
    for (const auto margin : allocation.margins()) {
      ASAN_POISON_MEMORY_REGION(margin.data(), margin.size());
    }
  }
}

OpenMemory::~OpenMemory() {
  if (--open_count > 0) return;
  for (const auto& [address, allocation] : allocations) {
    check_canaries(allocation);
    mprotect(allocation.pages, allocation.page_bytes, PROT_NONE);
  }
}

}  // namespace emulator

using namespace emulator;

cudaError_t cudaMemGetInfo(size_t* free, size_t* total) {
  return api_call(__func__, [&] {
    *total = memory_of(current_device());
    *free = *total - this_device().allocated_bytes;
    return cudaSuccess;
  });
}

cudaError_t cudaMalloc(void** memory, size_t bytes) {
  return api_call(__func__, [&] {
    const Settings& settings = machine().settings;
    if (this_device().allocated_bytes + settings.hidden_memory + bytes >
        memory_of(current_device())) {
      return cudaErrorMemoryAllocation;
    }
    const size_t aligned = morphogen::round_up(bytes, kAlignment);
    const size_t page_bytes = morphogen::round_up(aligned + kAlignment, kPage);
    void* block =
        mmap(nullptr, page_bytes + 2 * kPage, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (block == MAP_FAILED) return cudaErrorMemoryAllocation;
    uint8_t* pages = static_cast<uint8_t*>(block) + kPage;
    uint8_t* start = pages + page_bytes - aligned;
    mprotect(pages, page_bytes, PROT_READ | PROT_WRITE);
    std::memset(pages, kCanary, page_bytes);
    std::memset(start, kPoison, bytes);
    mprotect(pages, page_bytes, PROT_NONE);
    allocations[address_of(start)] = {pages, page_bytes, start, bytes, current_device()};
    this_device().allocated_bytes += bytes;
    ++machine().live_objects;
    *memory = start;
    return cudaSuccess;
  });
}

cudaError_t cudaFree(void* memory) {
  return releasing_call(__func__, [&] {
    const cudaError_t status = drain_all();
    const auto node = allocations.extract(address_of(memory));
    if (node.empty()) return refuse(cudaErrorInvalidValue, "cudaFree of what is not allocated");
    munmap(node.mapped().pages - kPage, node.mapped().page_bytes + 2 * kPage);
    machine().devices[node.mapped().device].allocated_bytes -= node.mapped().bytes;
    --machine().live_objects;
    return status;
  });
}

cudaError_t cudaMallocHost(void** memory, size_t bytes) {
  return api_call(__func__, [&] {
    *memory = std::memset(new uint8_t[bytes], kPoison, bytes);
    pinned[address_of(*memory)] = bytes;
    ++machine().live_objects;
    return cudaSuccess;
  });
}

cudaError_t cudaFreeHost(void* memory) {
  return releasing_call(__func__, [&] {
    const cudaError_t status = drain_all();
    if (pinned.erase(address_of(memory)) == 0) {
      return refuse(cudaErrorInvalidValue, "cudaFreeHost of what is not pinned");
    }
    delete[] static_cast<uint8_t*>(memory);
    --machine().live_objects;
    return status;
  });
}

cudaError_t cudaMemcpy(void* to, const void* from, size_t bytes, cudaMemcpyKind kind) {
  return api_call(__func__, [&] {
    if (const cudaError_t status = check_copy(to, from, bytes, kind)) return status;
    if (kind == cudaMemcpyHostToDevice) {
      // As on a card, this returns once the bytes are staged, before they have arrived.
      return enqueue(nullptr, [to, staged = snapshot(from, bytes)] {
        std::memcpy(to, staged.data(), staged.size());
      });
    }
    static_cast<void>(enqueue(nullptr, [=] { std::memcpy(to, from, bytes); }));
    return drain(nullptr);
  });
}

cudaError_t cudaMemcpyAsync(void* to, const void* from, size_t bytes, cudaMemcpyKind kind,
                            cudaStream_t stream) {
  return api_call(__func__, [&] {
    if (const cudaError_t status = check_copy(to, from, bytes, kind)) return status;
    if (kind == cudaMemcpyDeviceToHost && machine().settings.pageable_copies &&
        !is_pinned(to, bytes)) {
      static_cast<void>(enqueue(stream, [=] { std::memcpy(to, from, bytes); }));
      return drain(stream);
    }
    if (kind != cudaMemcpyDeviceToDevice &&
        !is_pinned(kind == cudaMemcpyHostToDevice ? from : to, bytes)) {
      return refuse(cudaErrorInvalidValue, "an asynchronous copy without pinned memory");
    }
    if (kind != cudaMemcpyHostToDevice) {
      // The copy may begin at any moment, so what the host had there is already lost.
      if (kind == cudaMemcpyDeviceToHost) std::memset(to, kPoison, bytes);
      return enqueue(stream, [=] { std::memcpy(to, from, bytes); });
    }
    return enqueue(stream, [=, queued = snapshot(from, bytes)] {
      if (std::memcmp(queued.data(), from, bytes) != 0) {
        fault(cudaErrorLaunchFailure, "a buffer was changed before its copy had finished");
      }
      std::memcpy(to, from, bytes);
    });
  });
}

cudaError_t cudaMemsetAsync(void* to, int value, size_t bytes, cudaStream_t stream) {
  return api_call(__func__, [&] {
    if (!is_device_memory(to, bytes)) return refuse(cudaErrorInvalidValue, "a fill out of bounds");
    return enqueue(stream, [=] { std::memset(to, value, bytes); });
  });
}
