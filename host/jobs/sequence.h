#pragma once

#include <vector>

#include "sequence/job.h"
#include "sequence/listing.h"

namespace morphogen {

/// These return how many frames they wrote.
int64_t render_numbered(const Job& job, const Effect& effect, const std::vector<Item>& items,
                        const Run& run);
int64_t render_video(const Job& job, const Effect& effect, InputFile file, const Run& run);

}  // namespace morphogen
