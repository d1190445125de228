#include "jobs/frame_writer.h"

#include "image/unpacking_sink.h"
#include "jobs/outputs.h"

namespace morphogen {
namespace {

std::optional<OutputNames> names_for_frames(const Job& job, std::span<const Item> items) {
  if (names_video(job.output) && !output_pattern(job.output)) return std::nullopt;
  if (OutputNames::fit(job.output)) return OutputNames(job, items);
  throw UsageError(
      job.output +
      ": there are many frames to write; name a video (.mp4, .gif, .y4m), a folder, or a "
      "pattern such as out/%04d.png");
}

}  // namespace

/// Holds a frame whole until it is encoded. Its encoder is begun with it, so that a format which
/// cannot be written is refused at once, and so that the budget knows what encoding will take.
class FrameWriter::Frame final : public RowSink {
 public:
  /// It goes to `video`, or if that is null to a file.
  void reset(const Job& job, const Item& new_item, const OutputNames* names, FrameSink* video) {
    item = new_item;
    video_ = video;
    file_.reset();
    outputs.emplace();
    if (video == nullptr) file_ = create_output(job, names->of(item), job.recipe, *outputs);
    rows_ = std::make_unique<RasterSink>(raster);
    if (video != nullptr) rows_ = std::make_unique<UnpackingSink>(std::move(rows_));
  }

  [[nodiscard]] bool wants_level_set() const override { return file_ && file_->wants_level_set(); }

  void begin(const PictureFormat& format) override {
    rows_->begin(format);
    if (file_) file_->begin(format);
    encoder_bytes_ = file_ ? file_->footprint() : video_->accept(unpacked_format(format));
  }

  /// With the frame before, which is being encoded meanwhile.
  [[nodiscard]] int64_t footprint() const override {
    return 2 * rows_->footprint() + encoder_bytes_;
  }
  void write(const uint8_t* row) override { rows_->write(row); }
  void finish() override {}

  void encode() {
    if (!file_) return video_->write(raster);
    for (int y = 0; y < raster.format.size.height; ++y) file_->write(raster.row(y));
    file_->finish();
    file_.reset();
  }

  Item item;
  Raster raster;
  std::optional<OutputSet> outputs;

 private:
  FrameSink* video_ = nullptr;
  std::unique_ptr<RowSink> file_;
  std::unique_ptr<RowSink> rows_;
  int64_t encoder_bytes_ = 0;
};

FrameWriter::FrameWriter(const Job& job, const ItemPlan& work, VideoFormat video,
                         const Tracks& tracks, OutputSet& outputs)
    : job_(job),
      names_(names_for_frames(job, work.items)),
      checkpoint_(job, names_ ? &*names_ : nullptr, work),
      frames_{std::make_unique<Frame>(), std::make_unique<Frame>()} {
  if (names_) return;
  require_free(job, job.output == "-" ? "/dev/stdout" : job.output);
  if (job.fps) video.rate = *job.fps;
  video_ =
      create_video(job.output, outputs, video, job.fps ? Tracks() : tracks, job.reports.notice);
}

FrameWriter::~FrameWriter() = default;

RowSink& FrameWriter::next(const Item& item) {
  frames_[0]->reset(job_, item, names_ ? &*names_ : nullptr, video_.get());
  return *frames_[0];
}

void FrameWriter::write(int64_t place, uint64_t source) {
  encoder_.wait();
  std::swap(frames_[0], frames_[1]);
  Frame& frame = *frames_[1];
  const PictureFormat& format = frame.raster.format;
  if (!first_format_) first_format_ = format;
  if (format.channels != first_format_->channels || format.size != first_format_->size) {
    throw Error(frame.item.path +
                ": it would give another pixel format than the frames before; give all frames "
                "transparency, or none");
  }
  encoder_.start([this, &frame, place, source] {
    frame.encode();
    if (video_ || checkpoint_.commit(place, frame.item, source, *frame.outputs)) ++written_;
  });
}

int64_t FrameWriter::finish() {
  encoder_.wait();
  if (written_ == 0 && !job_.resume && !job_.shard) {
    throw Error(job_.frames
                    ? "--frames: no frame has a number in that range; check the input's numbers"
                    : job_.input + ": it holds no frames; check it");
  }
  if (video_) video_->finish();
  return written_;
}

}  // namespace morphogen
