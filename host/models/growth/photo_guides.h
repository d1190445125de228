#pragma once

#include "image/alpha/opaque_source.h"
#include "image/scratch/scratch_rows.h"
#include "models/growth/growing.h"
#include "pipeline/pipeline.h"

namespace morphogen::inline models {

/// Gives each cell of a growth a photograph's colour, and how much of it to take.
class PhotoGuides {
 public:
  /// It adds its copy of the photograph, and the guides, to `images`.
  PhotoGuides(RowSource& photo, const GrowthOptions& options, const Layout& layout, Size grid,
              ScratchSet& images);

  [[nodiscard]] const PictureFormat& format() const { return photo_.format(); }
  /// What it holds throughout, beside the images; and what `steer` takes.
  [[nodiscard]] int64_t footprint() const;
  [[nodiscard]] int64_t least_bytes(const Context& context) const;

  /// Reads the photograph, and gives the plan its guides, to which `fields` are applied last.
  /// Starts that asked for no colour get the photograph's. The rest of the process takes
  /// `other_bytes`.
  void steer(GrowthPlan& plan, const FieldGuides& fields, const Context& context,
             int64_t other_bytes);
  /// After that, the photograph as opaque RGB.
  [[nodiscard]] const ScratchRows& rows() const { return *rows_; }

 private:
  void colour_starts(GrowthPlan& plan) const;

  OpaqueSource photo_;
  const GrowthOptions& options_;
  std::array<Axis, 2> axes_;
  ScratchSet::Slot& copy_;
  ScratchSet::Slot& guides_;
  std::optional<ScratchRows> rows_;
  Pipeline pipeline_;
};

}  // namespace morphogen::inline models
