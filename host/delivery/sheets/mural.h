// A still in panels.
#pragma once

#include "delivery/job.h"

namespace morphogen::inline delivery {

/// Adds this shard's panels to `outputs`; the first shard adds the map too. `source` is the format
/// of the input, which is opened again for each panel, or is null.
JobResult render_mural(const Job& job, Effect& effect, const PictureFormat* source,
                       OutputSet& outputs, const Context& context);

}  // namespace morphogen::inline delivery
