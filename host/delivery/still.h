#pragma once

#include <string>

#include "delivery/job.h"

namespace morphogen::inline delivery {

/// The job's one input, as its effect takes it; null if it has none.
std::unique_ptr<RowSource> open_still(const Job& job);

/// Plans one picture, with its margins, and with the source's transparency if the job asks.
/// `source` may be null.
void plan_picture(RenderPlan& plan, const Job& job, Effect& effect, RowSource* source,
                  RowSink& sink, RenderTask task);
void render_picture(const Job& job, Effect& effect, RowSource* source, RowSink& sink,
                    const RenderTask& task, const Context& context);

/// Renders this shard's band of one picture, for `merge_parts`. Returns the file's name.
std::string render_part(const Job& job, Effect& effect, RowSource* source, OutputSet& outputs,
                        const Context& context);

/// Tells the back end of a job of so many pictures from such a source, which may be null. Returns
/// whether a device has begun to start.
bool announce_effort(const Effect& effect, const PictureFormat* source, double pictures,
                     bool can_repeat, const Context& context);

}  // namespace morphogen::inline delivery
