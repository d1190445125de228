#pragma once

#include "pipeline/cuda_module.h"

namespace morphogen::cuda {

/// The devices, without trying any of them: that would make a context on each.
CudaInventory inventory();

/// Makes the device current, and throws unless it can run this build's kernels.
CudaDevice open_device(int index);

}  // namespace morphogen::cuda
