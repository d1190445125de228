#pragma once

#include <vector>

#include "resources.h"
#include "rule/workspace.h"

namespace morphogen::cuda {

class DeviceMemory final : public Memory {
 public:
  explicit DeviceMemory(int device) : device_(device) {}

  void* allocate(size_t bytes) override {
    MORPHOGEN_CHECKED(cudaSetDevice, device_);
    return arrays_.emplace_back(bytes).get();
  }

  const void* share(const void* table, size_t bytes) override {
    MORPHOGEN_CHECKED(cudaSetDevice, device_);
    return arrays_.emplace_back(std::span(static_cast<const std::byte*>(table), bytes)).get();
  }

  [[nodiscard]] bool is_the_hosts() const override { return false; }

  void write(void* to, const void* from, size_t bytes) override {
    finish_all_work();
    MORPHOGEN_CHECKED(cudaMemcpy, to, from, bytes, cudaMemcpyHostToDevice);
    finish_all_work();
  }

  void read(void* to, const void* from, size_t bytes) const override {
    finish_all_work();
    MORPHOGEN_CHECKED(cudaMemcpy, to, from, bytes, cudaMemcpyDeviceToHost);
  }

 private:
  void finish_all_work() const {
    MORPHOGEN_CHECKED(cudaSetDevice, device_);
    check(cudaDeviceSynchronize(), "cudaDeviceSynchronize");
  }

  int device_;
  std::vector<DeviceArray<std::byte>> arrays_;
};

}  // namespace morphogen::cuda
