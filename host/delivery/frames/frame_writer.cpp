#include "delivery/frames/frame_writer.h"

#include "core/os/timings.h"
#include "core/threads.h"
#include "image/unpacking_sink.h"

namespace morphogen::inline delivery {

/// Holds a frame whole until it is encoded.
class FrameWriter::Frame final : public RowSink {
 public:
  /// `at_once` is how many frames exist together.
  void reset(FrameStore& store, const Item& item, int64_t at_once) {
    path = item.path;
    at_once_ = at_once;
    encoder.reset();
    encoder = store.encoder_for(item);
    file_ = encoder->file();
    rows_ = std::make_unique<RasterSink>(raster);
    if (file_ == nullptr) rows_ = std::make_unique<UnpackingSink>(std::move(rows_));
  }

  [[nodiscard]] bool wants_level_set() const override {
    return file_ != nullptr && file_->wants_level_set();
  }
  [[nodiscard]] bool wants_inks() const override { return file_ != nullptr && file_->wants_inks(); }

  [[nodiscard]] RowCoding wanted_coding(Size size) const override {
    return encoder->wanted_coding(size);
  }
  void begin(const PictureFormat& format) override {
    rows_->begin(format);
    encoder_bytes_ = encoder->begin(format);
  }
  [[nodiscard]] int64_t footprint() const override {
    return at_once_ * rows_->footprint() + (at_once_ - 1) * encoder_bytes_;
  }
  void write(const uint8_t* row) override { rows_->write(row); }
  void finish() override {}

 private:
  const RowSink* file_ = nullptr;
  std::unique_ptr<RowSink> rows_;
  int64_t at_once_ = 0;
  int64_t encoder_bytes_ = 0;

 public:
  std::string path;
  Raster raster;
  std::unique_ptr<FrameEncoder> encoder;
  Background encoding;  ///< Last, so that it ends before what it uses.
};

FrameWriter::FrameWriter(const Job& job, const ItemPlan& work, const VideoFormat& video,
                         const Tracks& tracks, OutputSet& outputs)
    : store_(open_frame_store(job, work, video, tracks, outputs)) {
  for (int i = 0; i < 2; ++i) frames_.push_back(std::make_unique<Frame>());
}

FrameWriter::~FrameWriter() = default;

void FrameWriter::encode_side_by_side(int count) {
  while (store_->takes_any_order() && std::ssize(frames_) <= count)
    frames_.push_back(std::make_unique<Frame>());
}

RowSink& FrameWriter::next(const Item& item) {
  frames_[0]->reset(*store_, item, std::ssize(frames_));
  return *frames_[0];
}

void FrameWriter::write(int64_t place, uint64_t source) {
  frames_[1]->encoding.wait();
  std::rotate(frames_.begin(), frames_.begin() + 1, frames_.end());
  Frame& frame = *frames_.back();
  const PictureFormat& format = frame.raster.format;
  if (!first_format_) first_format_ = format;
  if (format.channels != first_format_->channels || format.size != first_format_->size) {
    throw Error(frame.path +
                ": it would give another pixel format than the frames before; give all frames "
                "transparency, or none");
  }
  const Doing doing(Activity::encoding);
  frame.encoding.start(
      [&frame, place, source] { frame.encoder->encode(frame.raster, place, source); });
  ++written_;
}

JobResult FrameWriter::finish() {
  for (const auto& frame : frames_) frame->encoding.wait();
  return {store_->finish(written_), written_};
}

}  // namespace morphogen::inline delivery
