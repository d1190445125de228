// Rows on their way to and from the device, on streams of their own so that they overlap the work.
#pragma once

#include <array>
#include <cstring>

#include "resources.h"
#include "rule/workspace.h"
#include "stage_timer.h"

namespace morphogen::cuda {

/// Queues a copy between two windows of the same shape.
template <class T>
void copy_rows(const Window<T>& to, const Window<T>& from, Range rows, cudaMemcpyKind kind,
               const Stream& stream) {
  while (!rows.empty()) {
    const int before_wrapping =
        from.mask < 0 ? rows.size() : from.mask + 1 - (rows.begin & from.mask);
    const int count = std::min(rows.size(), before_wrapping);
    MORPHOGEN_CHECKED(cudaMemcpyAsync, to.row(rows.begin), from.row(rows.begin),
                      sizeof(T) * from.pitch * count, kind, stream.get());
    rows.begin += count;
  }
}

/// A window of a given shape in pinned memory.
template <class T>
class PinnedWindow {
 public:
  PinnedWindow() = default;
  explicit PinnedWindow(const Window<T>& shape)
      : memory_(window_bytes(shape) / sizeof(T)), window_(shape) {
    window_.data = memory_.get();
  }
  [[nodiscard]] const Window<T>& get() const { return window_; }

 private:
  PinnedArray<T> memory_;
  Window<T> window_;
};

/// Two buffers on each side: one is filled while the other's rows are being used.
class Uploader {
 public:
  static constexpr int kBuffers = 2;

  explicit Uploader(const Plane& shape) {
    for (Buffer& buffer : buffers_) {
      buffer.host = PinnedWindow<int16_t>(shape);
      buffer.memory = DeviceArray<int16_t>(window_bytes(shape) / sizeof(int16_t));
      buffer.device = shape;
      buffer.device.data = buffer.memory.get();
    }
  }

  /// `use(plane)` queues, on `compute`, all the work that reads these rows on the device.
  template <class Use>
  void upload(const Plane& from, Range rows, const Stream& compute, StageTimer& timer,
              const Use& use) {
    const Buffer& buffer = buffers_[next_];
    next_ = (next_ + 1) % kBuffers;
    buffer.arrived.wait();
    for (int y = rows.begin; y < rows.end; ++y) {
      std::memcpy(buffer.host.get().row(y), from.row(y), sizeof(int16_t) * from.width);
    }
    buffer.used.hold(stream_);
    timer.time("upload", stream_, [&] {
      copy_rows(buffer.device, buffer.host.get(), rows, cudaMemcpyHostToDevice, stream_);
    });
    buffer.arrived.mark(stream_);
    buffer.arrived.hold(compute);
    use(buffer.device);
    buffer.used.mark(compute);
  }

 private:
  struct Buffer {
    PinnedWindow<int16_t> host;
    DeviceArray<int16_t> memory;
    Plane device;
    Event arrived;
    Event used;
  };

  Stream stream_;
  std::array<Buffer, kBuffers> buffers_;
  int next_ = 0;
};

/// Brings one window of the device's to the host.
class Download {
 public:
  explicit Download(const Window<uint8_t>& device) : device_(device), host_(device) {}

  /// `make()` queues, on `compute`, the work that writes these rows.
  template <class Make>
  void start(Range rows, const Stream& compute, const Stream& stream, StageTimer& timer,
             const Make& make) const {
    arrived_.hold(compute);
    make();
    made_.mark(compute);
    made_.hold(stream);
    timer.time("download", stream,
               [&] { copy_rows(host_.get(), device_, rows, cudaMemcpyDeviceToHost, stream); });
    arrived_.mark(stream);
  }

  [[nodiscard]] const Window<uint8_t>& wait() const {
    arrived_.wait();
    return host_.get();
  }

 private:
  Window<uint8_t> device_;
  PinnedWindow<uint8_t> host_;
  Event made_;
  Event arrived_;
};

}  // namespace morphogen::cuda
