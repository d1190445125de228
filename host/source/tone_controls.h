#pragma once

#include "effect/options.h"
#include "image/layout.h"
#include "image/scratch/scratch_image.h"
#include "pipeline/context.h"

namespace morphogen::inline source {

/// The tone controls, for one picture. They are applied to the whole input, at its own resolution.
struct ToneControls {
  const CommonOptions& options;
  Levels levels;
  const Field& surround;  ///< From 0 to 1; used only for local contrast and for shadows.
  const Field& backdrop;  ///< White where --background is to show.
  Window window;          ///< The part of the input that the output shows, and fields run over.

  /// The format of the result: that of the source, at 16 bits.
  static PictureFormat format_for(PictureFormat source);
  static int64_t least_bytes(const PictureFormat& source);

  void apply(RowSource& source, ScratchImage& result, const Context& context) const;
};

}  // namespace morphogen::inline source
