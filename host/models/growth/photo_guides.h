#pragma once

#include "image/scratch/scratch_rows.h"
#include "models/growth/growing.h"
#include "pipeline/pipeline.h"

namespace morphogen::inline models {

/// Gives each cell of a growth a photograph's colour, and how much of it to take.
class PhotoGuides {
 public:
  explicit PhotoGuides(Size grid);

  [[nodiscard]] int64_t least_bytes(const Context& context) const;

  /// `fields` are applied last. `guides` is in strips of a growth's tiles, and the rest of the
  /// process takes `other_bytes`.
  void find(const RowResampler& photo, const FieldGuides& fields, ScratchImage& guides,
            const Context& context, int64_t other_bytes);

 private:
  Size grid_;
  Pipeline pipeline_;
};

/// Gives the photograph's colour to the starts that asked for none, and mixes it into the others as
/// into any other cell.
void colour_starts(GrowthPlan& plan, const GrowthOptions& options, const ScratchImage& guides);

}  // namespace morphogen::inline models
