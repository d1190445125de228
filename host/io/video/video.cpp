#include "io/video/video.h"

#include <cmath>
#include <cstring>

#include "io/codecs/gif_writer.h"
#include "io/digest.h"
#include "io/formats.h"
#include "io/video/ffmpeg_reader.h"
#include "io/video/ffmpeg_writer.h"
#include "io/video/y4m.h"
#include "morphogen/error.h"

namespace morphogen::inline io {
namespace {

/// The frames of a GIF or the like, each repeated for as long as it is shown. With `own_times`,
/// each comes once.
class Animation final : public FrameSource {
 public:
  Animation(Decoded decoded, Decoding decoding, bool own_times)
      : decoded_(std::move(decoded)), decoding_(std::move(decoding)) {
    if (decoded_.seconds.empty()) decoded_.seconds = {0};
    timing_ = animation_timing(decoded_.seconds);
    video_.rate = timing_.rate;
    video_.deep = decoded_.rows->format().depth > 8;
    if (own_times && decoded_.moves()) {
      video_.seconds = decoded_.seconds;
      timing_ = {timing_.rate, true, std::ssize(video_.seconds)};
    }
    const auto first = next_picture();
    shown_.format = first->format();
    footprint_ = first->footprint() + shown_.format.bytes();
  }

  [[nodiscard]] const VideoFormat& video() const override { return video_; }
  [[nodiscard]] const PictureFormat& format() const override { return shown_.format; }
  [[nodiscard]] int64_t frame_count() const override { return timing_.frames; }
  [[nodiscard]] int64_t footprint() const override { return footprint_; }

  bool advance() override {
    if (given_ == timing_.frames) return false;
    const double middle = (static_cast<double>(given_++) + 0.5) / timing_.rate.value();
    while (next_ < decoded_.seconds.size() &&
           (timing_.regular ? std::cmp_less(next_, given_) : shown_until_ <= middle)) {
      shown_.read_from(*next_picture());
      shown_until_ += decoded_.seconds[next_++];
    }
    return true;
  }
  void copy_to(Raster& frame) const override { frame = shown_; }
  [[nodiscard]] uint64_t digest(uint64_t before) const override {
    return digest_of(shown_.bytes.data(), shown_.bytes.size(), before);
  }

 private:
  [[nodiscard]] std::unique_ptr<RowSource> next_picture() const {
    return as_shown(std::make_unique<BorrowedSource>(*decoded_.rows), decoded_, decoding_);
  }

  Decoded decoded_;
  Decoding decoding_;
  Timing timing_;
  VideoFormat video_;
  int64_t footprint_ = 0;
  Raster shown_;
  double shown_until_ = 0;
  size_t next_ = 0;
  int64_t given_ = 0;
};

/// A GIF counts hundredths of a second, and browsers slow down a frame of fewer than two. So each
/// frame ends at the nearest hundredth, and in a faster video some are left out.
class GifSink final : public FrameSink {
 public:
  GifSink(OutputFile& file, VideoFormat video, int64_t first_frame, Notice notice)
      : path_(file.path()),
        writer_(file, true),
        video_(std::move(video)),
        first_frame_(first_frame),
        notice_(std::move(notice)) {}

  [[nodiscard]] int64_t accept(const PictureFormat& format) override {
    return writer_.accept(format);
  }

  void write(const Raster& frame) override {
    constexpr int64_t kShortest = 2;
    const int64_t own = first_frame_ + frames_++;
    end_ = own < std::ssize(video_.seconds)
               ? end_ + 100 * video_.seconds[own]
               : 100 * static_cast<double>(frames_) / video_.rate.value();
    const int64_t length = std::llround(end_) - written_;
    if (length < kShortest && frames_ > 1) {
      ++left_out_;
      return;
    }
    const int64_t shown = std::clamp<int64_t>(length, kShortest, UINT16_MAX);
    writer_.write(frame, static_cast<int>(shown));
    written_ += shown;
  }
  void finish() override {
    writer_.finish();
    if (left_out_ == 0) return;
    notice_(path_ + ": a GIF shows at most 50 frames a second, so " + std::to_string(left_out_) +
            " of " + std::to_string(frames_) + " are left out");
  }

 private:
  std::string path_;
  GifWriter writer_;
  VideoFormat video_;
  int64_t first_frame_;
  Notice notice_;
  int64_t frames_ = 0;
  int64_t left_out_ = 0;
  // In hundredths of a second: where the last frame should end, and where it does.
  double end_ = 0;
  int64_t written_ = 0;
};

void write_to_standard_output(std::span<const uint8_t> bytes) {
  if (const int error = write_all(kStandardOutput, bytes.data(), bytes.size())) {
    throw Error(std::string("standard output: cannot write it (") + std::strerror(error) +
                "); check what reads it");
  }
}

}  // namespace

Input open_input(InputFile file, const InputRequest& request) {
  const FileKind kind = recognise(file).kind;
  const auto from_first = [&request](std::unique_ptr<FrameSource> frames) {
    for (int64_t passed = 0; passed < request.first_frame && frames->advance();) ++passed;
    return Input{.frames = std::move(frames)};
  };
  if (kind == FileKind::y4m)
    return from_first(std::make_unique<Y4mReader>(std::move(file), request.luma_only));
  const bool moving_png = kind == FileKind::png && is_moving_png(file);
  const bool for_ffmpeg =
      kind == FileKind::video || (kind == FileKind::unknown && !file.head().empty());
  if (for_ffmpeg || (moving_png && request.expectation == Expectation::frames)) {
    MediaFile media(std::move(file));
    if (request.decoding.as_data) {
      for (const char* tag : {"color_primaries", "color_transfer"}) media.video.set(tag, "");
    }
    if (media.is_still()) return {as_shown(read_still_with_ffmpeg(media), request.decoding)};
    return {.frames = read_with_ffmpeg(
                std::move(media),
                {request.luma_only, request.own_times, request.decoding.notice,
                 request.decoding.video_decoder == VideoDecoder::nvdec, request.first_frame})};
  }
  if (moving_png)
    request.decoding.notice(
        file.path() +
        ": it moves, and only its first picture is taken; write a video or a pattern for all");
  Decoded decoded = decode_picture(std::move(file), request.decoding);
  if (decoded.moves() || (kind == FileKind::gif && request.expectation != Expectation::picture))
    return from_first(
        std::make_unique<Animation>(std::move(decoded), request.decoding, request.own_times));
  return {as_shown(std::move(decoded.rows), decoded, request.decoding), nullptr, decoded.pages};
}

bool names_video(const std::string& path) {
  const std::string extension = extension_of(path);
  return path == "-" || extension == ".y4m" || extension == ".gif" ||
         container_for(path) != nullptr;
}

RowCoding video_coding(const std::string& path, const VideoFormat& video, Size size) {
  if (container_for(path) != nullptr) return ffmpeg_coding(video, size);
  return extension_of(path) == ".gif" ? RowCoding::plain : y4m_coding(video, size);
}

std::unique_ptr<FrameSink> create_video(const std::string& path, OutputSet& outputs,
                                        const VideoFormat& video, const Tracks& tracks,
                                        const Notice& notice) {
  if (path == "-") {
    if (is_terminal(kStandardOutput))
      throw UsageError("-o -: video is not written to a terminal; pipe it, or name a file");
    return std::make_unique<Y4mWriter>("standard output", video, write_to_standard_output);
  }
  return write_video(outputs.create(path), video, tracks, notice);
}

std::unique_ptr<FrameSink> write_video(OutputFile& file, const VideoFormat& video,
                                       const Tracks& tracks, const Notice& notice) {
  const std::string& path = file.path();
  if (container_for(path) != nullptr) return write_with_ffmpeg(file, video, tracks, notice);
  if (extension_of(path) == ".gif")
    return std::make_unique<GifSink>(file, video, tracks.first_frame, notice);
  return std::make_unique<Y4mWriter>(path, video, [&file](std::span<const uint8_t> bytes) {
    file.write(bytes.data(), bytes.size());
  });
}

}  // namespace morphogen::inline io
