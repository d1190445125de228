#include "delivery/frames/frame_clock.h"

#include <filesystem>

#include "io/digest.h"
#include "io/video/video.h"

namespace morphogen::inline delivery {
namespace {

/// Decoders of lossy sound differ in their last bits, which now and then tips a frame into the next
/// step of loudness. So the first shard leaves its steps beside the output, and the others take
/// those.
void agree_with_other_shards(const Job& job, const MediaFile& track, Fraction rate,
                             Loudness& loudness) {
  namespace fs = std::filesystem;
  const fs::path folder = fs::absolute(job.output).parent_path();
  if (!names_video(job.output)) make_folder(folder);
  const uint64_t digest = digest_of_file(track.file.path());
  for (auto& [band, steps] : loudness) {
    const std::string facts = MORPHOGEN_VERSION " " + text_of(rate, ':') + " " + text_of(band.low) +
                              " " + text_of(band.high);
    const fs::path shared =
        folder / (".morphogen-" + digest_text(digest_of_text(facts, digest)) + ".loudness");
    OutputSet set;
    HiddenName own;
    set.create(own.choose(folder, ".loudness"), job.output).write(steps.data(), steps.size());
    set.commit();
    // A link, unlike a rename, never takes the place of another's file.
    std::error_code error;
    fs::create_hard_link(own.path(), shared, error);
    if (error != std::errc::file_exists) continue;
    const std::string agreed = InputFile(shared).read_rest(SIZE_MAX);
    steps.assign(agreed.begin(), agreed.end());
  }
}

}  // namespace

MediaFile open_sound(const Job& job) {
  return MediaFile(InputFile(*job.sound), MediaFile::Wanted::sound);
}

FrameClock::FrameClock(const Job& job, const FrameSource* video)
    : rate_(video != nullptr ? video->video().rate : VideoFormat().rate) {
  // The video's own sound belongs to its frames, however fast they are shown.
  const Fraction own = rate_;
  if (job.retimes(own)) rate_ = *job.fps;
  if (job.heard.empty()) return;
  const std::optional<MediaFile> named = job.sound ? std::optional(open_sound(job)) : std::nullopt;
  const MediaFile* track = named ? &*named : video != nullptr ? video->media() : nullptr;
  if (track == nullptr || track->sound() == nullptr)
    throw UsageError(
        "--sound: a field follows the sound, and the frames have none; name a file of sound");
  const Fraction rate = named ? rate_ : own;
  loudness_ = measure_loudness(*track, job.heard, rate);
  if (job.shard && job.shard->count > 1) agree_with_other_shards(job, *track, rate, loudness_);
  for (const auto& [band, steps] : loudness_) {
    if (std::ranges::any_of(steps, [](int step) { return step > kLoudest / 4; })) continue;
    job.reports.notice(
        track->file.path() + ": it has next to no sound" +
        (band.high > 0 ? " from " + text_of(band.low) + " to " + text_of(band.high) + " Hz" : "") +
        ", so a field that follows it stands still");
  }
}

void FrameClock::set(FrameTime& time, int64_t place) const {
  time.shown_rate = rate_.value();
  for (const auto& [band, steps] : loudness_)
    time.loudness[band] =
        place < std::ssize(steps) ? std::min(1.0 * steps[place] / kLoudest, 1.0) : 0;
}

int frames_of_sound(const Job& job) {
  const int64_t frames = std::ssize(
      measure_loudness(open_sound(job), {Pitches()}, job.fps.value_or(VideoFormat().rate)).at({}));
  require_range("--sound (its length in frames)", static_cast<double>(frames), 1,
                kMostAnimatedFrames);
  return static_cast<int>(frames);
}

}  // namespace morphogen::inline delivery
