// Jobs of many pictures, each rendered by itself.
#pragma once

#include <vector>

#include "jobs/job.h"
#include "jobs/listing.h"

namespace morphogen::inline jobs {

JobResult render_batch(const Job& job, Effect& effect, const std::vector<Item>& items,
                       const Context& context);

}  // namespace morphogen::inline jobs
