#pragma once

#include <string>

#include "jobs/job.h"

namespace morphogen {

/// Runs the effect once, keeping the source's transparency if the job asks. `source` may be null.
void render_picture(const Job& job, Effect& effect, RowSource* source, RowSink& sink, Pass pass,
                    const Run& run);

/// Renders this shard's band of one picture, for `merge_parts`. Returns the file's name.
std::string render_part(const Job& job, Effect& effect, RowSource* source, OutputSet& outputs,
                        const Run& run);

}  // namespace morphogen
