#pragma once

#include <new>
#include "check.h"
#include "pipeline/cuda_module.h"

namespace morphogen::cuda {

/// The devices, without trying any of them: that would make a context on each.
CudaInventory inventory();

/// Makes the device current, and throws unless it can run this build's kernels.
CudaDevice open_device(int index);

/// Makes a device this thread's while it lives, and then gives the thread back the one that it had.
class OnDevice {
 public:
  explicit OnDevice(int device);
  OnDevice(int device, std::nothrow_t);
  ~OnDevice();
  OnDevice(const OnDevice&) = delete;
  OnDevice& operator=(const OnDevice&) = delete;

  [[nodiscard]] cudaError_t status() const { return status_; }

 private:
  int before_ = -1;
  cudaError_t status_ = cudaSuccess;
};

}  // namespace morphogen::cuda
