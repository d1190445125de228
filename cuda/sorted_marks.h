// `stage::LayMarks` on a device. A warp takes as long as its pixel with the most marks, so a block
// first sorts its pixels by how many they have.
#pragma once

#include "resources.h"
#include "stages/stage.h"

namespace morphogen::cuda {

void launch_sorted(const Stream& stream, const stage::LayMarks& marks, Rect area);

}  // namespace morphogen::cuda
