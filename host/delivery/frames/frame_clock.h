#pragma once

#include "delivery/job.h"
#include "io/video/loudness.h"

namespace morphogen::inline delivery {

/// Tells each frame how fast frames are shown, and how loud the sound is.
class FrameClock {
 public:
  /// If fields listen, it measures the whole track: that of --sound, or else the video's. It throws
  /// a UsageError if there is none.
  explicit FrameClock(const Job& job, const FrameSource* video = nullptr);

  void set(FrameTime& time, int64_t place) const;

 private:
  Fraction rate_;
  Loudness loudness_;
};

/// The file of --sound.
MediaFile open_sound(const Job& job);
/// How many frames that lasts.
int frames_of_sound(const Job& job);

}  // namespace morphogen::inline delivery
