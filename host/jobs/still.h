#pragma once

#include <functional>
#include <memory>
#include <string>

#include "sequence/job.h"

namespace morphogen {

/// A picture's file, or its plates, with the recipe inside.
std::unique_ptr<RowSink> create_output(const Job& job, const std::string& path,
                                       const Recipe& recipe);

/// The effect's frame, for this sink.
FrameRequest frame_for(const Effect& effect, const RowSink& sink);

/// Runs the effect once, keeping the source's transparency if the job asks. `source` may be null.
void render_still(const Job& job, const Effect& effect, RowSource* source, RowSink& sink,
                  const FrameRequest& frame, double stage, const Run& run);

/// Renders this shard's band of one picture, for `merge_parts`. Returns the file's name.
std::string render_part(const Job& job, const Effect& effect, RowSource* source, const Run& run);

}  // namespace morphogen
