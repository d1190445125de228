#pragma once

#include "delivery/job.h"

namespace morphogen::inline delivery {

/// Each frame is a still of its own, stopped early. A video joins `outputs`.
JobResult render_animation(const Job& job, Effect& effect, OutputSet& outputs,
                           const Context& context);

}  // namespace morphogen::inline delivery
