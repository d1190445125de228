#include "preview/clip_time.h"

namespace morphogen::preview {

ClipTime::Following::Following(const Source& source, const Job& job, bool luma_only)
    : key(*job.follow, luma_only),
      next(std::max(*job.follow, 0)),
      frames(source.open_frames(next, luma_only)),
      follower(job) {}

std::shared_ptr<const WayBack> ClipTime::way_of(const Source& source, int64_t frame, const Job& job,
                                                bool luma_only, const Context& context) {
  // A few seconds, so that the same ones can be played again.
  constexpr size_t kMostWays = 128;
  if (!job.follow || frame <= *job.follow) return nullptr;
  // Whatever ends this early leaves nothing half done.
  std::unique_ptr<Following> own = std::move(following_);
  if (!own || own->key != std::pair(*job.follow, luma_only) ||
      (frame < own->next && !own->latest.contains(frame)))
    own = std::make_unique<Following>(source, job, luma_only);
  for (Raster picture; own->next <= frame && own->frames->advance(); ++own->next) {
    stop_if_cancelled();
    own->frames->copy_to(picture);
    own->latest[own->next] = own->follower.next(picture, own->next, context);
    if (own->latest.size() > kMostWays) own->latest.erase(own->latest.begin());
  }
  following_ = std::move(own);
  return following_->latest[frame];
}

FrameTime ClipTime::of(const Source& source, int64_t frame, const Job& job, bool luma_only,
                       const Context& context) {
  const std::lock_guard lock(mutex_);
  if (file_.path() != source.file().path()) {
    file_ = source.file();
    clock_.reset();
    following_.reset();
  }
  if (!clock_ || heard_ != job.heard) {
    clock_.emplace(job, source.open_frames(0).get());
    heard_ = job.heard;
  }
  FrameTime time{
      .place = frame, .number = frame, .count = source.clip()->frames, .rate = source.clip()->rate};
  clock_->set(time, frame);
  time.way = way_of(source, frame, job, luma_only, context);
  return time;
}

std::vector<double> loudness_of(const Source& source, const std::optional<std::string>& sound) {
  const auto frames = source.open_frames(0);
  if (!sound && (frames->media() == nullptr || frames->media()->sound() == nullptr)) return {};
  Job job;
  job.sound = sound;
  job.heard = {Pitches()};
  const FrameClock clock(job, frames.get());
  std::vector<double> levels(source.clip()->frames);
  for (FrameTime time; time.place < std::ssize(levels); ++time.place) {
    clock.set(time, time.place);
    levels[time.place] = time.loudness.at({});
  }
  return levels;
}

}  // namespace morphogen::preview
