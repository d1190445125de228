// Frames in order, each of which may carry on from the one before.
#pragma once

#include <cstdint>
#include <vector>

#include "delivery/job.h"
#include "delivery/listing.h"

namespace morphogen::inline delivery {

/// A video joins `outputs`.
JobResult render_numbered(const Job& job, Effect& effect, const std::vector<Item>& items,
                          OutputSet& outputs, const Context& context);
JobResult render_video(const Job& job, Effect& effect, FrameSource& video, OutputSet& outputs,
                       const Context& context);

/// Throws a UsageError if the job would read a video as CMYK.
void refuse_cmyk_video(const Job& job);

}  // namespace morphogen::inline delivery
