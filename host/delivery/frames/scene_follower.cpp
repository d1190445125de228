#include "delivery/frames/scene_follower.h"

#include "image/tone_reader.h"
#include "pipeline/budget.h"
#include "source/survey.h"

namespace morphogen::inline delivery {

std::shared_ptr<const WayBack> SceneFollower::next(const Raster& frame, int64_t number,
                                                   const Context& context) {
  // A frame comes again if a device has failed.
  if (!wants(number) || std::exchange(last_, number) == number) return way_;
  const bool is_cut = cuts_.is_cut(frame);
  const bool follows = std::exchange(size_, frame.format.size) == frame.format.size && !is_cut;
  // It outlasts any device, and its pictures are small.
  Context own = with_allowance(context, SceneTracker::kBytes);
  own.backend = context.host_backend;
  own.progress = {};
  own.probes = {};
  RasterSource rows(frame);
  WayBack way = tracker_.next(read_tone_map(rows, kSurveyPixels), follows, own);
  way_ = follows ? std::make_shared<WayBack>(std::move(way)) : nullptr;
  return way_;
}

}  // namespace morphogen::inline delivery
