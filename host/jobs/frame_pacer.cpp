#include "jobs/frame_pacer.h"

#include <algorithm>
#include <utility>

#include "core/host_memory.h"

namespace morphogen {
namespace {

/// The most frames before a keyframe in which the marks go over to the next run's.
constexpr int kLongestLeadIn = 24;

}  // namespace

FramePacer::FramePacer(const Job& job)
    : coherence_(job.coherence),
      run_length_(job.coherence == 0 ? 1
                  : job.keyframe > 0 ? job.keyframe
                                     : INT64_MAX / 4),
      lead_in_(job.coherence == 0 ? 0 : std::min(job.keyframe, kLongestLeadIn)) {}

Pass FramePacer::first_pass() const {
  return {{},         1, coherence_ > 0 ? Continuity::afresh : Continuity::none,
          coherence_, 0, {0, lead_in_}};
}

Pass FramePacer::pass_for(const Raster& frame, int64_t place, bool afresh) {
  const LayoutKey before = std::exchange(shape_, layout_key({}, frame.format));
  const bool cut = cuts_.is_cut(frame);
  const bool follows = place == std::exchange(last_, place) + 1;
  afresh = afresh || cut || !follows || place == 0 || before != shape_;
  const int64_t step = (place + lead_in_) % run_length_ + 1;
  // After a frame that starts afresh, the run that is shown is already the next one.
  handing_over_ = !afresh && step <= lead_in_ && (step == 1 || handing_over_);
  Pass pass = first_pass();
  if (!afresh && coherence_ > 0) pass.continuity = Continuity::carried;
  pass.place = place;
  pass.handover.step = handing_over_ ? static_cast<int>(step) : 0;
  return pass;
}

int64_t ample_for_frames(const Effect& effect, const PictureFormat& source) {
  constexpr int64_t kBytesForAPixel = 256;
  return kBytesForAPixel *
         std::max(fit_layout(effect.layout(), &source).size.area(), source.size.area());
}

int64_t default_for_frames(const Run& run, int64_t ample) {
  return std::max(run.memory, std::min(ample, machine_memory() / 2));
}

}  // namespace morphogen
