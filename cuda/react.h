// `stage::React` on a device: a block keeps a tile and its halo for all the steps, in registers;
// or, where fields steer it, in shared memory.
#pragma once

#include "resources.h"
#include "stages/stage.h"

namespace morphogen::cuda {

void launch_react(const Stream& stream, const stage::React& react, Rect area);

}  // namespace morphogen::cuda
