#pragma once

#include "effects/kept.h"
#include "jobs/cuts.h"
#include "jobs/job.h"

namespace morphogen {

/// Says how each frame of a sequence stands to the one before: cuts, keyframes and their lead-ins.
class FramePacer {
 public:
  explicit FramePacer(const Job& job);

  /// A run of frames depends on nothing before it, but for its lead-in.
  [[nodiscard]] int64_t run_length() const { return run_length_; }
  [[nodiscard]] int lead_in() const { return lead_in_; }
  /// The first later frame that does not depend on this one.
  [[nodiscard]] int64_t end_of_influence(int64_t place) const {
    return ((place + lead_in_) / run_length_ + 1) * run_length_;
  }

  /// For the next frame to be rendered. One starts afresh if it is told to, if it follows a gap or
  /// a cut, or if it has another size. The pass has no layout yet.
  Pass pass_for(const Raster& frame, int64_t place, bool afresh = false);
  /// For a frame that starts afresh, and of which nothing is to be remembered.
  [[nodiscard]] Pass first_pass() const;

 private:
  double coherence_;
  int64_t run_length_;
  int lead_in_;
  CutDetector cuts_;
  LayoutKey shape_;
  int64_t last_ = -1;
  bool handing_over_ = false;
};

/// Frames are held whole. This is enough memory for any job with such frames.
int64_t ample_for_frames(const Effect& effect, const PictureFormat& source);
/// The budget without --memory: what is ample, up to half of the machine's memory.
int64_t default_for_frames(const Run& run, int64_t ample);

}  // namespace morphogen
