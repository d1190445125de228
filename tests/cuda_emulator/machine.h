// The state that the emulator's files share. Every call of the stand-in API holds `mutex`.
#pragma once

#include <cuda_runtime.h>

#include <map>
#include <mutex>
#include <random>
#include <set>
#include <string>
#include <thread>

#include "emulator.h"

namespace emulator {

/// Fills fresh memory. As a float it is not a number; as an integer of any width, −1.
inline constexpr int kPoison = 0xFF;
/// Fills what lies just outside an allocation.
inline constexpr int kCanary = 0xC5;

struct Device {
  cudaError_t sticky = cudaSuccess;  ///< Once set, every call gives it.
  size_t allocated_bytes = 0;
  int64_t threads_launched = 0;
  int calls_towards_failure = 0;
};

struct Machine {
  std::recursive_mutex mutex;
  Settings settings;
  std::mt19937 random;
  std::map<std::string, int, std::less<>> calls;
  int live_objects = 0;
  std::map<int, Device> devices;
  std::string complaint;
  Counts counts;
  std::set<std::thread::id> launching_threads;
};

Machine& machine();
int& current_device();
inline Device& this_device() {
  return machine().devices[current_device()];
}
size_t memory_of(int device);

/// Refuses a call that breaks a rule.
cudaError_t refuse(cudaError_t status, const std::string& why);
/// Ends the use of the device, as a fault in running work does.
void fault(cudaError_t status, const std::string& why);

/// Counts a call, and gives the error that it must return before doing anything, if any.
cudaError_t admit(const char* name);
/// Remembers an error for cudaGetLastError.
cudaError_t remember(cudaError_t status);

template <class Body>
cudaError_t api_call(const char* name, const Body& body) {
  const std::lock_guard lock(machine().mutex);
  const cudaError_t status = admit(name);
  return remember(status == cudaSuccess ? body() : status);
}

/// As `api_call`, but releases what it must even when the call is to fail.
template <class Body>
cudaError_t releasing_call(const char* name, const Body& body) {
  const std::lock_guard lock(machine().mutex);
  const cudaError_t status = body();
  return remember(status == cudaSuccess ? admit(name) : status);
}

// memory.cpp

/// Whether these bytes lie within one allocation on the current device.
bool is_device_memory(const void* start, size_t bytes);
/// Whether a kernel's parameter that holds this value is an address that the device cannot reach.
bool is_foreign_address(uintptr_t value);

/// Device memory is closed to the host except while one of these exists. On closing, it looks for
/// writes just outside each allocation.
class OpenMemory {
 public:
  OpenMemory();
  ~OpenMemory();
  OpenMemory(const OpenMemory&) = delete;
  OpenMemory& operator=(const OpenMemory&) = delete;
};

// streams.cpp

/// Nothing runs until something waits for it.
cudaError_t enqueue(cudaStream_t stream, std::function<void()> work);
cudaError_t drain(cudaStream_t stream);
/// Of the current device.
cudaError_t drain_all();

}  // namespace emulator
