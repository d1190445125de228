#include "io/video/ffmpeg_reader.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "core/os/decimal.h"
#include "core/os/nvidia_libraries.h"
#include "core/text.h"
#include "io/digest.h"
#include "io/video/ffmpeg_decoder.h"
#include "io/video/y4m.h"

namespace morphogen::inline io {
namespace {

/// The file in which ffmpeg notes each frame's time, before it writes the frame.
class TimeLog {
 public:
  /// Marks the frames that are not of this size. It must follow `scale` at once, as only that
  /// filter passes on a new size.
  static std::string marking(Size usual) {
    return "metadata=add:key=reshaped:value=1:enable='not(eq(w," + std::to_string(usual.width) +
           ")*eq(h," + std::to_string(usual.height) + "))'";
  }

  /// Notes the frames, with their marks. The log is the program's file 1.
  static std::string noting() {
    return "settb=1/1000000,metadata=add:key=frame:value=1,metadata=print:direct=1:file='pipe\\:" +
           std::to_string(Child::number_of_file(1)) + "'";
  }

  [[nodiscard]] int descriptor() const { return file_.number(); }
  [[nodiscard]] bool has_seen_another_shape() const { return reshaped_; }

  /// The time in seconds of a frame that ffmpeg has begun to write, or NaN if it has none.
  double next() {
    std::array<char, 4096> more{};
    for (;;) {
      const size_t end = text_.find('\n');
      if (end == std::string::npos) {
        const size_t count = read_at(descriptor(), more.data(), more.size(), offset_);
        if (count == 0) return NAN;
        offset_ += static_cast<int64_t>(count);
        text_.append(more.data(), count);
        continue;
      }
      const std::string line = text_.substr(0, end);
      text_.erase(0, end + 1);
      reshaped_ = reshaped_ || line == "reshaped=1";
      const size_t label = line.find("pts:");
      if (!line.starts_with("frame:") || label == std::string::npos) continue;
      double microseconds = NAN;
      read_decimal(std::string_view(line).substr(label + 4), microseconds);
      return microseconds / 1e6;
    }
  }

 private:
  Descriptor file_ = Descriptor::in_memory();
  int64_t offset_ = 0;
  std::string text_;
  bool reshaped_ = false;
};

/// Whether the frames have transparency or other colours than sRGB's, which Y4M cannot carry.
bool needs_pam(const MediaFile& media) {
  return PixelForm(media.video).alpha || colour_of(media.video).differs_from_srgb() ||
         media.is_format("apng");
}

/// The scale filter's options that fit a frame of any shape within the first one's.
std::string fitted_size(const MediaFile& media) {
  const std::string width = std::to_string(media.size.width);
  const std::string height = std::to_string(media.size.height);
  // Against the first frame's shape. Within a hundredth of it, a frame fills the picture.
  const std::string wider =
      "(dar/" + text_of(media.size.width * media.pixel_aspect.value() / media.size.height) + ")";
  return "eval=frame:w='if(lt(" + wider + ",0.99),max(1,round(" + width + "*" + wider + "))," +
         width + ")':h='if(gt(" + wider + ",1.01),max(1,round(" + height + "/" + wider + "))," +
         height + ")':";
}

/// The filters that put a fitted frame between bars, so that it has the first one's size and shape.
std::string between_bars(const MediaFile& media) {
  return "pad=" + text_of(media.size.width) + ":" + text_of(media.size.height) +
         ":-1:-1:black@0:eval=frame,setsar=" + text_of(media.pixel_aspect, '/') + ":max=2000000000";
}

/// The deinterlacer needs frames of one size, and from ffmpeg 7 on it forgets a change of shape. So
/// they are fitted first, unless their size is no multiple of their colours' step, which bars need.
std::string deinterlacing(const MediaFile& media) {
  const std::string form = media.video.text("pix_fmt");
  const int colour_step = form.find("41") != std::string::npos ? 4 : 2;
  const bool takes_bars =
      media.size.width % colour_step == 0 && media.size.height % colour_step == 0;
  return (takes_bars ? "scale=" + fitted_size(media) + "interl=-1," + TimeLog::marking(media.size) +
                           "," + between_bars(media)
                     : "scale") +
         ",bwdif=mode=send_frame:deint=interlaced,";
}

/// Whether the frames are Y, U and V by Rec. 601; and the same for Rec. 709.
bool has_matrix(const MediaFile& media, bool high_definition) {
  const std::string tag = media.video.text("color_space");
  if (tag.empty()) return scale_filter(media).ends_with(high_definition ? "bt709:" : "bt601:");
  return high_definition ? tag == "bt709" : tag == "smpte170m" || tag == "bt470bg";
}

/// Colour comes as it is stored, where it can. Grey is always the luma of Rec. 709.
bool comes_as_rec601(const MediaFile& media, bool luma_only) {
  return !luma_only && has_matrix(media, false);
}

/// ffmpeg's options for writing every frame that it decodes once: progressive, and of one size.
std::string frame_options(const MediaFile& media, bool on_card, bool luma_only) {
  const PixelForm form(media.video);
  std::string filters = media.first_filters();
  // A card gives the same samples with their colours side by side.
  if (on_card) filters += "format=" + form.name + ",";
  if (media.video.text("sample_aspect_ratio").empty()) filters += "setsar=1,";
  // A broadcast may turn interlaced at any frame.
  if ((media.video.text("field_order") != "progressive" || media.is_raw_stream()) && !form.rgb &&
      std::min(media.size.width, media.size.height) >= 16) {
    filters += deinterlacing(media);
  }
  const bool pam = needs_pam(media);
  const bool is_601 = comes_as_rec601(media, luma_only);
  // Bars need whole samples of colour, and a change of matrix is best made with them all.
  const bool is_halved = has_matrix(media, !is_601) && form.name.find("420") != std::string::npos &&
                         media.size.width % 2 == 0 && media.size.height % 2 == 0;
  const std::string depth = !form.deep                                  ? ""
                            : form.name.find("10") != std::string::npos ? "10le"
                                                                        : "16le";
  const std::string pixels =
      pam ? PamStream::pixel_form(media) : (is_halved ? "yuv420p" : "yuv444p") + depth;
  filters += scale_filter(media) + fitted_size(media) +
             (pam      ? PamStream::kScaling
              : is_601 ? "out_color_matrix=bt601:out_range=tv"
                       : "out_color_matrix=bt709:out_range=tv") +
             "," + TimeLog::marking(media.size) + "," + TimeLog::noting() + ",format=" + pixels +
             "," + between_bars(media) + ",setfield=prog";
  if (luma_only && !pam) filters += ",extractplanes=y";
  // The stream's own times mean nothing, but they must rise.
  return "-fps_mode passthrough -bsf:v setts=ts=N -vf " + filters +
         (pam ? PamStream::options(media)
              : " -pix_fmt " + (luma_only ? "gray" + depth : pixels) +
                    " -color_range tv -strict -1 -f yuv4mpegpipe");
}

/// Frames that Y4M cannot carry exactly: those with transparency, or with other colours than
/// sRGB's.
class PamFrames final : public FrameStream {
 public:
  PamFrames(InputFile file, const MediaFile& media)
      : stream_(std::move(file)),
        video_{media.timing.rate, media.pixel_aspect},
        colour_(colour_of(media.video)),
        more_(stream_.next()) {
    if (!more_) media.file.fail("it holds no frames; check it");
    stream_.set_pixel_aspect(video_.pixel_aspect.value());
    stored_.format = stream_.format();
    format_ = converted()->format();
  }

  [[nodiscard]] const VideoFormat& video() const override { return video_; }
  [[nodiscard]] const PictureFormat& format() const override { return format_; }
  [[nodiscard]] int64_t frame_count() const override { return 0; }
  [[nodiscard]] int64_t footprint() const override {
    return stored_.format.bytes() + converted()->footprint();
  }

  [[nodiscard]] bool has_more() override { return more_; }
  bool advance() override {
    if (!more_) return false;
    stored_.read_from(stream_);
    more_ = stream_.next();
    return true;
  }
  void copy_to(Raster& frame) const override { frame.read_from(*converted()); }
  [[nodiscard]] uint64_t digest(uint64_t before) const override {
    return digest_of(stored_.bytes.data(), stored_.bytes.size(), before);
  }

 private:
  [[nodiscard]] std::unique_ptr<RowSource> converted() const {
    return cicp_to_srgb(std::make_unique<RasterSource>(stored_), colour_);
  }

  PamStream stream_;
  VideoFormat video_;
  Cicp colour_;
  bool more_;
  Raster stored_;
  PictureFormat format_;
};

/// Shows each decoded frame from its own time until the next one's.
class FfmpegFrames final : public FrameSource {
 public:
  FfmpegFrames(MediaFile media, const FrameRequest& request)
      : media_(std::move(media)),
        notice_(request.notice),
        decoder_(media_, frame_options(media_, request.asks_for_nvdec, request.luma_only),
                 {times_.descriptor()}, request.asks_for_nvdec),
        slots_(media_.timing) {
    guarded([&] {
      InputFile output = decoder_.program().output();
      if (needs_pam(media_))
        stream_ = std::make_unique<PamFrames>(std::move(output), media_);
      else
        stream_ = std::make_unique<Y4mReader>(std::move(output), request.luma_only,
                                              !comes_as_rec601(media_, request.luma_only));
    });
    video_ = stream_->video();
    if (!needs_pam(media_)) video_.high_definition = true;
    video_.rate = media_.timing.rate;
    video_.deep = PixelForm(media_.video).deep;
    if (request.own_times && media_.is_format("apng")) video_.seconds = media_.seconds;
  }

  [[nodiscard]] const VideoFormat& video() const override { return video_; }
  [[nodiscard]] const PictureFormat& format() const override { return stream_->format(); }
  [[nodiscard]] int64_t frame_count() const override {
    return video_.seconds.empty() ? media_.timing.frames : std::ssize(video_.seconds);
  }
  [[nodiscard]] int64_t footprint() const override { return stream_->footprint(); }
  [[nodiscard]] const MediaFile* media() const override { return &media_; }

  bool advance() override {
    if (decoded_ == 0) look_ahead();
    while (!ended_ && next_slot_ <= given_) {
      guarded([this] { stream_->advance(); });
      ++decoded_;
      look_ahead();
    }
    return given_++ < next_slot_;
  }
  void copy_to(Raster& frame) const override { stream_->copy_to(frame); }
  [[nodiscard]] uint64_t digest(uint64_t before) const override { return stream_->digest(before); }

 private:
  template <class Work>
  void guarded(const Work& work) {
    decoder_.blaming_ffmpeg(work, [this] { stream_.reset(); });
  }

  /// Finds until when the frame that was last decoded is shown.
  void look_ahead() {
    if (ended_) return;
    const bool own_times = !video_.seconds.empty();
    if (stream_->has_more()) {
      next_slot_ = own_times ? decoded_ : slots_.place(times_.next());
    } else {
      ended_ = true;
      next_slot_ = own_times || decoded_ == 0 ? decoded_ : slots_.end(media_.seconds.back());
      check_the_end();
    }
    if (times_.has_seen_another_shape() && !std::exchange(told_of_shape_, true))
      notice_(media_.file.path() + ": its frames change shape; each is fitted within the first, " +
              text_of(media_.size) + ", between bars");
  }

  void check_the_end() {
    Child& program = decoder_.program();
    program.finish();
    const bool complained = !program.log().empty();
    const int64_t missing = frame_count() - next_slot_;
    if (complained && !media_.is_raw_stream() && missing > 0) program.fail();
    const std::string cause = complained ? " (" + program.complaint() + ")" : "";
    const auto seconds = [this](int64_t frames) {
      return text_of(std::round(100 * static_cast<double>(frames) / video_.rate.value()) / 100) +
             " s";
    };
    // Rounding may make an irregular video a frame longer or shorter.
    if (std::abs(missing) > (media_.timing.regular ? 0 : 1)) {
      notice_(media_.file.path() + ": its decoded frames last " + seconds(next_slot_) +
              ", though the file says " + seconds(frame_count()) + cause + "; check the result");
    } else if (complained) {
      notice_(media_.file.path() + ": some frames may be missing or damaged" + cause);
    }
  }

  MediaFile media_;
  Notice notice_;
  TimeLog times_;
  Decoder decoder_;
  std::unique_ptr<FrameStream> stream_;
  VideoFormat video_;
  FrameSlots slots_;
  int64_t decoded_ = 0;
  int64_t given_ = 0;
  int64_t next_slot_ = 0;  ///< Of the frame that is yet to be decoded; or at the end, the length.
  bool ended_ = false;
  bool told_of_shape_ = false;
};

}  // namespace

std::unique_ptr<FrameSource> read_with_ffmpeg(MediaFile media, FrameRequest request) {
  if (request.asks_for_nvdec && load_driver_library("libnvcuvid.so.1") == nullptr)
    throw UsageError(
        "--decoder: NVDEC needs an NVIDIA card and its driver, and none was found; leave the flag "
        "out");
  if (request.asks_for_nvdec && !suits_nvdec(media)) {
    request.asks_for_nvdec = false;
    request.notice(media.file.path() +
                   ": NVDEC might give other pixels for it, so the CPU decodes it");
  }
  media.scan();
  if (request.first_frame > 0) {
    // A little before the frame, so that rounding does not lose it.
    media.skipped = media.video_start - media.container.number("start_time") +
                    (static_cast<double>(request.first_frame) - 0.25) / media.timing.rate.value();
    media.timing.frames -= request.first_frame;
  }
  return std::make_unique<FfmpegFrames>(std::move(media), request);
}

}  // namespace morphogen::inline io
