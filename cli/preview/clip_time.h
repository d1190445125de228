#pragma once

#include <mutex>

#include "delivery/frames/frame_clock.h"
#include "delivery/frames/scene_follower.h"
#include "preview/source.h"

namespace morphogen::preview {

/// Tells a video's frame what the whole job would: its time, its loudness and its way back. Those
/// take long to find, so the last look's are kept. Any thread may use it.
class ClipTime {
 public:
  FrameTime of(const Source& source, int64_t frame, const Job& job, bool luma_only,
               const Context& context);

 private:
  /// It goes on through the video from the frame that is followed.
  struct Following {
    Following(const Source& source, const Job& job, bool luma_only);

    std::pair<int, bool> key;  ///< That frame, and whether frames are grey.
    int64_t next;
    std::unique_ptr<FrameSource> frames;
    SceneFollower follower;
    std::map<int64_t, std::shared_ptr<const WayBack>> latest;
  };

  std::shared_ptr<const WayBack> way_of(const Source& source, int64_t frame, const Job& job,
                                        bool luma_only, const Context& context);

  std::mutex mutex_;
  GivenFile file_;
  std::set<Pitches> heard_;
  std::optional<FrameClock> clock_;
  std::unique_ptr<Following> following_;
};

/// For the slider: the loudness in each frame, from 0 to 1; or nothing, if there is no sound.
std::vector<double> loudness_of(const Source& source, const std::optional<std::string>& sound);

}  // namespace morphogen::preview
