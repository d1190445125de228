#include "sequence/frame_writer.h"

#include "sequence/still.h"

namespace morphogen {
namespace {

std::optional<OutputNames> names_for_frames(const Job& job, const std::vector<Item>& items) {
  if (names_video(job.output) && !NamePattern::in(job.output)) return std::nullopt;
  if (OutputNames::fit(job.output)) return OutputNames(job, items);
  throw UsageError(job.output +
                   ": there are many frames to write; name a video (.mp4, .y4m), a folder, or a "
                   "pattern such as out/%04d.png");
}

}  // namespace

FrameWriter::FrameWriter(const Job& job, const std::vector<Item>& items, int64_t run_length,
                         VideoFormat video, const Sound& sound)
    : job_(job),
      names_(names_for_frames(job, items)),
      ledger_(job, names_ ? &*names_ : nullptr, run_length) {
  if (job.fps) video.rate = *job.fps;
  if (!names_) video_.emplace(job.output, video, job.fps ? Sound() : sound);
}

RasterSink FrameWriter::sink() {
  // Two rasters, and the encoder's copy, which for two-level frames is much the larger.
  constexpr int kCopies = 4;
  return RasterSink(rasters_[0], kCopies, extension_of(job_.output) == ".svg");
}

void FrameWriter::write(int64_t place, const Item& item) {
  encoder_.wait();
  std::swap(rasters_[0], rasters_[1]);
  const PictureFormat& before = rasters_[0].format;
  const PictureFormat& now = rasters_[1].format;
  if (written_++ > 0 && (now.channels != before.channels || now.size != before.size)) {
    throw Error(item.path +
                ": it would give another pixel format than the frames before; give all frames "
                "transparency, or none");
  }
  encoder_.start([this, place, item] {
    if (video_) return video_->write(rasters_[1]);
    rasters_[1].write_to(*create_output(job_, names_->of(item), job_.recipe));
    ledger_.mark_done(place);
  });
}

void FrameWriter::finish() {
  encoder_.wait();
  if (written_ == 0 && !job_.resume && !job_.shard) {
    throw Error(job_.frames
                    ? "--frames: no frame has a number in that range; check the input's numbers"
                    : job_.input + ": it holds no frames; check it");
  }
  if (video_) video_->finish();
}

}  // namespace morphogen
