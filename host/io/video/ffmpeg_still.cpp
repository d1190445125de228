// Stills that only ffmpeg reads.
#include <optional>

#include "io/video/ffmpeg_decoder.h"
#include "io/video/ffmpeg_reader.h"

namespace morphogen::inline io {
namespace {

class FfmpegStill final : public RowSource {
 public:
  explicit FfmpegStill(const MediaFile& media)
      : decoder_(media, "-frames:v 1 -vf " + scale_filter(media) + PamStream::kScaling +
                            PamStream::options(media)),
        stream_(std::in_place, decoder_.program().output()) {
    guarded([&] {
      if (!stream_->next()) media.file.fail_truncated();
    });
    stream_->set_pixel_aspect(
        pixel_aspect_of(1, fraction_in(media.video.text("sample_aspect_ratio"), {1, 1}).value()));
    format_ = stream_->format();
  }

  [[nodiscard]] const PictureFormat& format() const override { return format_; }

  void read(uint8_t* row) override {
    guarded([&] { stream_->read(row); });
    if (++rows_read_ < format_.size.height) return;
    // Some of its decoders fill in what is missing, and only mention it.
    if (!decoder_.program().wait() || !decoder_.program().log().empty()) decoder_.program().fail();
  }

 private:
  template <class Work>
  void guarded(const Work& work) {
    decoder_.blaming_ffmpeg(work, [this] { stream_.reset(); });
  }

  Decoder decoder_;
  std::optional<PamStream> stream_;
  PictureFormat format_;
  int rows_read_ = 0;
};

}  // namespace

Decoded read_still_with_ffmpeg(const MediaFile& media) {
  return {std::make_unique<FfmpegStill>(media), {}, colour_of(media.video)};
}

}  // namespace morphogen::inline io
