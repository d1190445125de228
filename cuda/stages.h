#pragma once

#include "resources.h"
#include "stages/stage.h"

namespace morphogen::cuda {

/// Queues a stage, with a thread for each position.
void launch_stage(const Stream& stream, const Stage& stage, Rect area);

/// Whether this build has code that the current device runs.
cudaError_t find_kernel_image();

}  // namespace morphogen::cuda
