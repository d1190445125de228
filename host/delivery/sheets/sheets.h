// Stills with a bleed or with crop marks.
#pragma once

#include "delivery/job.h"
#include "press/sheet_plan.h"

namespace morphogen::inline delivery {

/// Renders a still on its sheet, if the job asks for one. With `share`, only that shard's band of
/// its rows. `source` may be null.
void render_on_sheet(const Job& job, Effect& effect, RowSource* source, RowSink& sink,
                     const Context& context, std::optional<Shard> share = {});

/// Throws a UsageError if the job, which writes frames, has flags that are for stills.
void refuse_sheets_for_frames(const Job& job);
/// Throws a UsageError, which gives this reason, if the job has panels.
void refuse_panels(const Job& job, const std::string& reason);

}  // namespace morphogen::inline delivery
