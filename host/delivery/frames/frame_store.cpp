#include "delivery/frames/frame_store.h"

#include <filesystem>

#include "delivery/frames/frame_clock.h"
#include "delivery/outputs.h"
#include "delivery/resume/checkpoint.h"
#include "delivery/resume/pieced_video.h"
#include "image/unpacking_sink.h"
#include "io/video/pieces.h"

namespace morphogen::inline delivery {
namespace {

void require_frames(const Job& job, int64_t count) {
  if (count > 0 || job.shard) return;
  throw Error(job.frames
                  ? "--frames: no frame has a number in that range; check the input's numbers"
                  : job.input + ": it holds no frames; check it");
}

class FileStore final : public FrameStore {
 public:
  FileStore(const Job& job, const ItemPlan& work)
      : job_(job),
        credit_(work.credit),
        names_(job, work.items),
        checkpoint_(job, names_, work),
        last_(work.items.empty() ? work.frames - 1 : work.items.back().number) {}

  ItemSelection& selection() override { return checkpoint_; }
  std::unique_ptr<FrameEncoder> encoder_for(const Item& item) override {
    last_ = std::max(last_, item.number);
    return std::make_unique<Encoder>(*this, item);
  }
  [[nodiscard]] bool takes_any_order() const override { return true; }
  std::string finish(int64_t written) override {
    if (!job_.resume) require_frames(job_, written);
    const std::string next = files_of_picture(job_, names_.of({last_ + 1})).front();
    std::error_code error;
    if (!job_.frames && !job_.shard && last_ >= 0 && std::filesystem::exists(next, error))
      job_.reports.notice(next +
                          ": it and any frames after it are left from another run; remove them "
                          "before the frames are joined");
    return job_.output;
  }

 private:
  class Encoder final : public FrameEncoder {
   public:
    Encoder(FileStore& store, const Item& item)
        : checkpoint_(store.checkpoint_),
          item_(item),
          file_(create_output(store.job_, store.checkpoint_.output_for(item, store.credit_),
                              outputs_)) {}

    [[nodiscard]] const RowSink* file() const override { return file_.get(); }
    [[nodiscard]] RowCoding wanted_coding(Size size) const override {
      return file_->wanted_coding(size);
    }
    int64_t begin(const PictureFormat& format) override {
      file_->begin(format);
      return file_->footprint();
    }
    void encode(const Raster& frame, int64_t /*place*/, uint64_t source) override {
      for (int y = 0; y < frame.format.size.height; ++y) file_->write(frame.row(y));
      file_->finish();
      file_.reset();
      checkpoint_.commit(item_, source, outputs_);
    }

   private:
    Checkpoint& checkpoint_;
    Item item_;
    OutputSet outputs_;
    std::unique_ptr<RowSink> file_;
  };

  const Job& job_;
  Credit credit_;
  OutputNames names_;
  Checkpoint checkpoint_;
  int64_t last_;  ///< The greatest number of a frame.
};

/// A `Video` is an `ItemSelection` that also has `accept`, `write`, and a `finish` that counts its
/// frames.
template <class Video>
class VideoStore final : public FrameStore {
 public:
  VideoStore(const Job& job, const ItemPlan& work, const VideoFormat& format, const Tracks& tracks,
             OutputSet& outputs)
      : job_(job), format_(format), video_(job, work, format, tracks, outputs) {}

  ItemSelection& selection() override { return video_; }
  std::unique_ptr<FrameEncoder> encoder_for(const Item& /*item*/) override {
    return std::make_unique<Encoder>(*this);
  }
  std::string finish(int64_t /*written*/) override {
    require_frames(job_, video_.finish());
    return job_.shard ? part_name(job_.output, *job_.shard) : job_.output;
  }

 private:
  struct Encoder final : FrameEncoder {
    explicit Encoder(VideoStore& whole) : store(whole) {}
    [[nodiscard]] RowCoding wanted_coding(Size size) const override {
      return video_coding(store.job_.output, store.format_, size);
    }
    int64_t begin(const PictureFormat& format) override {
      return store.video_.accept(unpacked_format(format));
    }
    void encode(const Raster& frame, int64_t place, uint64_t source) override {
      store.video_.write(place, source, frame);
    }
    VideoStore& store;
  };

  const Job& job_;
  VideoFormat format_;
  Video video_;
};

class WholeVideo final : public ItemSelection {
 public:
  WholeVideo(const Job& job, const ItemPlan& work, const VideoFormat& video, const Tracks& tracks,
             OutputSet& outputs)
      : ItemSelection(job, work.segment_length),
        sink_(create_video(job.output, outputs, video, tracks, job.reports.notice)) {}

  int64_t accept(const PictureFormat& format) { return sink_->accept(format); }
  void write(int64_t /*place*/, uint64_t /*source*/, const Raster& frame) {
    sink_->write(frame);
    ++frames_;
  }
  int64_t finish() {
    if (frames_ > 0) sink_->finish();
    return frames_;
  }

 private:
  std::unique_ptr<FrameSink> sink_;
  int64_t frames_ = 0;
};

/// The part of --sound that goes with the frames which are written.
void add_own_sound(Tracks& tracks, const Job& job, const ItemPlan& work, Fraction rate) {
  const FrameRange range = job.frames.value_or(FrameRange());
  int64_t first = std::max<int64_t>(range.first, 0);
  int64_t last = work.frames > 0 ? std::min(work.frames - 1, range.last) : range.last;
  if (!work.items.empty()) {
    const auto is_held = [&](const Item& item) { return range.holds(item.number); };
    first = std::ranges::find_if(work.items, is_held) - work.items.begin();
    last = first + std::ranges::count_if(work.items, is_held) - 1;
  }
  tracks.first_frame = first;
  tracks.sound = std::make_shared<MediaFile>(open_sound(job));
  tracks.sound_from = static_cast<double>(first) / rate.value();
  if (last < INT64_MAX) tracks.sound_seconds = static_cast<double>(last + 1 - first) / rate.value();
}

/// A video that may be longer than a piece is always written in pieces, so that any run of it can
/// be resumed.
bool needs_pieces(const Job& job, const ItemPlan& work) {
  if (!can_be_pieced(job.output)) {
    if (!job.resume && !job.shard) return false;
    throw UsageError(std::string(job.resume ? "--resume" : "--shard") +
                     ": a GIF or a pipe cannot be written in pieces; name another kind of video, "
                     "or numbered frames");
  }
  const int64_t frames = std::max<int64_t>(work.frames, std::ssize(work.items));
  return job.shard || frames == 0 || frames > PiecedVideo::piece_length(job, work);
}

}  // namespace

std::unique_ptr<FrameStore> open_frame_store(const Job& job, const ItemPlan& work,
                                             VideoFormat video, const Tracks& tracks,
                                             OutputSet& outputs) {
  if (!names_video(job.output) || output_pattern(job.output)) {
    if (OutputNames::fit(job.output)) return std::make_unique<FileStore>(job, work);
    throw UsageError(job.output +
                     ": there are many frames to write; name a video (.mp4, .gif, .y4m), a folder, "
                     "or a pattern such as out/%04d.png");
  }
  require_encoder_fits(job.output, job.encoder);
  video.encoding = {job.encoder, job.quality};
  const bool is_retimed = job.retimes(video.rate);
  if (is_retimed) video.rate = *job.fps;
  Tracks kept = is_retimed ? Tracks() : tracks;
  if (job.sound && container_for(job.output) != nullptr) add_own_sound(kept, job, work, video.rate);
  if (needs_pieces(job, work))
    return std::make_unique<VideoStore<PiecedVideo>>(job, work, video, kept, outputs);
  require_free(job, job.output == "-" ? "/dev/stdout" : job.output);
  return std::make_unique<VideoStore<WholeVideo>>(job, work, video, kept, outputs);
}

}  // namespace morphogen::inline delivery
