// Jobs of many pictures, each rendered by itself.
#pragma once

#include <vector>

#include "jobs/job.h"
#include "jobs/listing.h"

namespace morphogen::inline jobs {

JobResult render_batch(const Job& job, Effect& effect, const std::vector<Item>& items,
                       const Context& context);

/// Each frame is a still of its own, stopped early. A video joins `outputs`.
JobResult render_animation(const Job& job, Effect& effect, OutputSet& outputs,
                           const Context& context);

}  // namespace morphogen::inline jobs
