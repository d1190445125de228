#include "jobs/frame_writer.h"

#include "image/unpacking_sink.h"
#include "io/video/pieces.h"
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

/// A video that may be longer than a piece is always written in pieces, so that any run of it can
/// be resumed.
bool needs_pieces(const Job& job, const ItemPlan& work) {
  if (!can_be_pieced(job.output)) {
    if (!job.resume && !job.shard) return false;
    throw UsageError(std::string(job.resume ? "--resume" : "--shard") +
                     ": a GIF or a pipe cannot be written in pieces; name another kind of video, "
                     "or numbered frames");
  }
  const int64_t frames = std::max(work.frames, std::ssize(work.items));
  return job.shard || frames == 0 || frames > PiecedVideo::piece_length(job, work);
}

}  // namespace

/// Holds a frame whole until it is encoded. Its encoder is begun with it, so that a format which
/// cannot be written is refused at once, and so that the budget knows what encoding will take.
class FrameWriter::Frame final : public RowSink {
 public:
  explicit Frame(FrameWriter& writer) : writer_(writer) {}

  void reset(const Item& new_item) {
    item = new_item;
    file_.reset();
    outputs.emplace();
    if (writer_.names_)
      file_ = create_output(writer_.job_, writer_.names_->of(item), writer_.job_.recipe, *outputs);
    rows_ = std::make_unique<RasterSink>(raster);
    if (!file_) rows_ = std::make_unique<UnpackingSink>(std::move(rows_));
  }

  [[nodiscard]] bool wants_level_set() const override { return file_ && file_->wants_level_set(); }
  [[nodiscard]] bool wants_inks() const override { return file_ && file_->wants_inks(); }

  void begin(const PictureFormat& format) override {
    rows_->begin(format);
    if (file_) file_->begin(format);
    encoder_bytes_ = file_                        ? file_->footprint()
                     : writer_.pieces_ != nullptr ? writer_.pieces_->accept(unpacked_format(format))
                                                  : writer_.video_->accept(unpacked_format(format));
  }

  /// With the frames before, which are being encoded meanwhile.
  [[nodiscard]] int64_t footprint() const override {
    const auto frames = std::ssize(writer_.frames_);
    return frames * rows_->footprint() + (frames - 1) * encoder_bytes_;
  }
  void write(const uint8_t* row) override { rows_->write(row); }
  void finish() override {}

  void encode_file() {
    for (int y = 0; y < raster.format.size.height; ++y) file_->write(raster.row(y));
    file_->finish();
    file_.reset();
  }

  Item item;
  Raster raster;
  std::optional<OutputSet> outputs;

 private:
  FrameWriter& writer_;
  std::unique_ptr<RowSink> file_;
  std::unique_ptr<RowSink> rows_;
  int64_t encoder_bytes_ = 0;

 public:
  Background encoder;  ///< Last, so that it ends before what it uses.
};

FrameWriter::FrameWriter(const Job& job, const ItemPlan& work, VideoFormat video,
                         const Tracks& tracks, OutputSet& outputs)
    : job_(job), names_(names_for_frames(job, work.items)) {
  for (int i = 0; i < 2; ++i) frames_.push_back(std::make_unique<Frame>(*this));
  if (names_) {
    auto checkpoint = std::make_unique<Checkpoint>(job, *names_, work);
    checkpoint_ = checkpoint.get();
    share_ = std::move(checkpoint);
    return;
  }
  require_encoder_fits(job.output, job.encoder);
  video.encoding = {job.encoder, job.quality};
  if (job.fps) video.rate = *job.fps;
  const Tracks kept = job.fps ? Tracks() : tracks;
  if (needs_pieces(job, work)) {
    auto pieces = std::make_unique<PiecedVideo>(job, work, video, kept, outputs);
    pieces_ = pieces.get();
    share_ = std::move(pieces);
    return;
  }
  require_free(job, job.output == "-" ? "/dev/stdout" : job.output);
  share_ = std::make_unique<Share>(job, work.run_length);
  video_ = create_video(job.output, outputs, video, kept, job.reports.notice);
}

std::string FrameWriter::name() const {
  return pieces_ != nullptr && job_.shard ? part_name(job_.output, *job_.shard) : job_.output;
}

FrameWriter::~FrameWriter() = default;

void FrameWriter::encode_side_by_side(int count) {
  while (names_ && std::ssize(frames_) <= count) frames_.push_back(std::make_unique<Frame>(*this));
}

RowSink& FrameWriter::next(const Item& item) {
  frames_[0]->reset(item);
  return *frames_[0];
}

void FrameWriter::write(int64_t place, uint64_t source) {
  frames_[1]->encoder.wait();
  std::rotate(frames_.begin(), frames_.begin() + 1, frames_.end());
  Frame& frame = *frames_.back();
  const PictureFormat& format = frame.raster.format;
  if (!first_format_) first_format_ = format;
  if (format.channels != first_format_->channels || format.size != first_format_->size) {
    throw Error(frame.item.path +
                ": it would give another pixel format than the frames before; give all frames "
                "transparency, or none");
  }
  frame.encoder.start([this, &frame, place, source] {
    if (video_) video_->write(frame.raster);
    if (pieces_ != nullptr) pieces_->write(place, source, frame.raster);
    if (checkpoint_ != nullptr) frame.encode_file();
    if (checkpoint_ == nullptr || checkpoint_->commit(place, frame.item, source, *frame.outputs))
      ++written_;
  });
  // Nothing may be replaced before it has been seen to match.
  if (share_->is_witness(place)) frame.encoder.wait();
}

int64_t FrameWriter::finish() {
  for (const auto& frame : frames_) frame->encoder.wait();
  const int64_t in_video = pieces_ != nullptr ? pieces_->finish() : written_.load();
  if (in_video == 0 && !(job_.resume && names_) && !job_.shard) {
    throw Error(job_.frames
                    ? "--frames: no frame has a number in that range; check the input's numbers"
                    : job_.input + ": it holds no frames; check it");
  }
  if (video_) video_->finish();
  return written_;
}

}  // namespace morphogen
