#include "delivery/frames/frame_pacer.h"

#include <algorithm>
#include <utility>

namespace morphogen::inline delivery {
namespace {

/// The most frames before a keyframe in which the marks go over to the next segment's.
constexpr int kLongestLeadIn = 24;

}  // namespace

FramePacer::FramePacer(const Job& job)
    : coherence_(job.coherence),
      segment_length_(job.coherence == 0 ? 1
                      : job.keyframe > 0 ? job.keyframe
                                         : INT64_MAX / 4),
      lead_in_(job.coherence == 0 ? 0 : std::min(job.keyframe, kLongestLeadIn)) {}

RenderTask FramePacer::first_task() const {
  return {{},         1, coherence_ > 0 ? Continuity::afresh : Continuity::none,
          coherence_, 0, {0, lead_in_}};
}

RenderTask FramePacer::task_for(const Raster& frame, int64_t place) {
  const LayoutKey before = std::exchange(shape_, layout_key({}, frame.format));
  const bool cut = cuts_.is_cut(frame);
  const bool follows = place == std::exchange(last_, place) + 1;
  const bool afresh = cut || !follows || place == 0 || before != shape_;
  const int64_t step = (place + lead_in_) % segment_length_ + 1;
  // After a frame that starts afresh, the segment that is shown is already the next one.
  handing_over_ = !afresh && step <= lead_in_ && (step == 1 || handing_over_);
  RenderTask task = first_task();
  if (!afresh && coherence_ > 0) task.continuity = Continuity::carried;
  task.place = place;
  task.time = {place, place, 0, (segment_length_ + 1 - step) % segment_length_};
  task.handover.step = handing_over_ ? static_cast<int>(step) : 0;
  return task;
}

int64_t ample_for_frames(const Effect& effect, const PictureFormat& source) {
  constexpr int64_t kBytesForAPixel = 256;
  return kBytesForAPixel *
         std::max(fit_layout(effect.layout(), &source).size.area(), source.size.area());
}

}  // namespace morphogen::inline delivery
