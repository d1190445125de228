// Owners of what the CUDA runtime hands out. Their destructors ignore errors: they may run because
// of one, and after that nothing more can be done.
#pragma once

#include <memory>
#include <span>
#include <type_traits>

#include "check.h"

namespace morphogen::cuda {

template <auto kRelease>
struct Releaser {
  template <class Handle>
  void operator()(Handle handle) const {
    static_cast<void>(kRelease(handle));
  }
};

template <class T>
class DeviceArray {
 public:
  DeviceArray() = default;
  /// Its content is undefined.
  explicit DeviceArray(size_t count) {
    void* memory = nullptr;
    MORPHOGEN_CHECKED(cudaMalloc, &memory, count * sizeof(T));
    memory_.reset(memory);
  }
  /// Returns once the values are on the device, for every stream to see.
  explicit DeviceArray(std::span<const T> values) : DeviceArray(values.size()) {
    MORPHOGEN_CHECKED(cudaMemcpy, get(), values.data(), values.size_bytes(),
                      cudaMemcpyHostToDevice);
    // A copy from pageable memory may return early, and our streams do not wait for the default
    // one.
    MORPHOGEN_CHECKED(cudaStreamSynchronize, nullptr);
  }

  [[nodiscard]] T* get() const { return static_cast<T*>(memory_.get()); }

 private:
  std::unique_ptr<void, Releaser<cudaFree>> memory_;
};

template <class T>
class PinnedArray {
 public:
  PinnedArray() = default;
  explicit PinnedArray(size_t count) {
    void* memory = nullptr;
    MORPHOGEN_CHECKED(cudaMallocHost, &memory, count * sizeof(T));
    memory_.reset(memory);
  }

  [[nodiscard]] T* get() const { return static_cast<T*>(memory_.get()); }

 private:
  std::unique_ptr<void, Releaser<cudaFreeHost>> memory_;
};

class Stream {
 public:
  Stream() {
    cudaStream_t stream = nullptr;
    MORPHOGEN_CHECKED(cudaStreamCreateWithFlags, &stream, cudaStreamNonBlocking);
    stream_.reset(stream);
  }

  [[nodiscard]] cudaStream_t get() const { return stream_.get(); }
  void synchronise() const { MORPHOGEN_CHECKED(cudaStreamSynchronize, get()); }

 private:
  std::unique_ptr<std::remove_pointer_t<cudaStream_t>, Releaser<cudaStreamDestroy>> stream_;
};

/// A point in a stream. Until it is first marked, waiting for it takes no time.
class Event {
 public:
  explicit Event(unsigned flags = cudaEventDisableTiming | cudaEventBlockingSync) {
    cudaEvent_t event = nullptr;
    MORPHOGEN_CHECKED(cudaEventCreateWithFlags, &event, flags);
    event_.reset(event);
  }

  [[nodiscard]] cudaEvent_t get() const { return event_.get(); }
  void mark(const Stream& stream) const { MORPHOGEN_CHECKED(cudaEventRecord, get(), stream.get()); }
  /// Makes the stream's later work wait.
  void hold(const Stream& stream) const {
    MORPHOGEN_CHECKED(cudaStreamWaitEvent, stream.get(), get(), 0);
  }
  /// Makes the host wait.
  void wait() const { MORPHOGEN_CHECKED(cudaEventSynchronize, get()); }

 private:
  std::unique_ptr<std::remove_pointer_t<cudaEvent_t>, Releaser<cudaEventDestroy>> event_;
};

}  // namespace morphogen::cuda
