#pragma once

#include "delivery/frames/cuts.h"
#include "delivery/job.h"
#include "effect/kept.h"

namespace morphogen::inline delivery {

/// Says how each frame of a sequence stands to the one before: cuts, keyframes and their lead-ins.
class FramePacer {
 public:
  explicit FramePacer(const Job& job);

  /// A segment of frames depends on nothing before it, but for its lead-in.
  [[nodiscard]] int64_t segment_length() const { return segment_length_; }
  [[nodiscard]] int lead_in() const { return lead_in_; }
  /// The first later frame that does not depend on this one.
  [[nodiscard]] int64_t end_of_influence(int64_t place) const {
    return ((place + lead_in_) / segment_length_ + 1) * segment_length_;
  }

  /// For the next frame to be rendered. One starts afresh if it follows a gap or a cut,
  /// or if it has another size. The task has no layout yet.
  RenderTask task_for(const Raster& frame, int64_t place);
  /// For a frame that starts afresh, and of which nothing is to be remembered.
  [[nodiscard]] RenderTask first_task() const;

 private:
  double coherence_;
  int64_t segment_length_;
  int lead_in_;
  CutDetector cuts_;
  LayoutKey shape_;
  int64_t last_ = -1;
  bool handing_over_ = false;
};

/// Frames are held whole. This is enough memory for any job with such frames.
int64_t ample_for_frames(const Effect& effect, const PictureFormat& source);

}  // namespace morphogen::inline delivery
