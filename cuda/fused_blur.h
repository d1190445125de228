// Both halves of a blur in one kernel, with the half between them in shared memory.
#pragma once

#include "resources.h"
#include "stages/stage.h"

namespace morphogen::cuda {

/// Whether these two stages, over one area, are a blur that it can do.
bool can_fuse(const stage::BlurDown& down, const stage::BlurAcross& across);

void launch_blur(const Stream& stream, const stage::BlurDown& down, const stage::BlurAcross& across,
                 Rect area);

}  // namespace morphogen::cuda
