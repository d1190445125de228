// Jobs of many pictures, each rendered by itself.
#pragma once

#include <vector>

#include "delivery/job.h"
#include "delivery/listing.h"

namespace morphogen::inline delivery {

JobResult render_batch(const Job& job, Effect& effect, const std::vector<Item>& items,
                       const Context& context);

}  // namespace morphogen::inline delivery
