#include "io/video/ffmpeg_reader.h"

#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstring>

#include "core/text.h"
#include "io/digest.h"
#include "io/video/y4m.h"
#include "morphogen/error.h"

namespace morphogen {
namespace {

/// What ffmpeg's name for a form of pixel says about it.
struct PixelForm {
  explicit PixelForm(const Entries& video) : name(video.text("pix_fmt")) {
    const auto has = [this](const char* part) { return name.find(part) != std::string::npos; };
    // WebM keeps its alpha beside the pictures, where only libvpx looks.
    side_alpha = video.number("tag:alpha_mode") == 1;
    alpha = side_alpha || std::ranges::any_of(std::array{"yuva", "rgba", "bgra", "argb", "abgr",
                                                         "gbrap", "ya8", "ya16", "ayuv", "pal8"},
                                              has);
    // Every form of more than a byte a sample names its byte order.
    deep = (name.ends_with("le") || name.ends_with("be")) && !has("565") && !has("555");
    rgb = std::ranges::any_of(std::array{"rgb", "bgr", "gbr", "pal8", "bayer"}, has);
    grey = name.starts_with("gray") || name.starts_with("ya") || name.starts_with("mono");
    linear = has("f32") || has("f16");
  }

  std::string name;
  bool side_alpha, alpha, deep, rgb, grey, linear;
};

Size stored_size(const Entries& video) {
  const auto side = [&](const char* name) {
    return static_cast<int>(std::min(video.number(name), 1e9));
  };
  return {side("width"), side("height")};
}

Cicp colour_of(const Entries& video) {
  const std::string primaries = video.text("color_primaries");
  const std::string transfer = video.text("color_transfer");
  Cicp colour;
  // Whole numbers that claim to be linear light, as in most DPX files, are nearly always not.
  if (PixelForm(video).linear) colour.transfer = Cicp::kLinear;
  if (transfer == "smpte2084") colour.transfer = Cicp::kPq;
  if (transfer == "arib-std-b67") colour.transfer = Cicp::kHlg;
  const bool high_range = colour.transfer == Cicp::kPq || colour.transfer == Cicp::kHlg;
  if (primaries == "bt2020" || (primaries.empty() && high_range)) colour.primaries = Cicp::kRec2020;
  if (primaries == "smpte431") colour.primaries = Cicp::kCinemaP3;
  if (primaries == "smpte432") colour.primaries = Cicp::kDisplayP3;
  return colour;
}

/// The start of the scale filter's options. ffmpeg would take all untagged video as Rec. 601.
std::string scale_filter(const MediaFile& media) {
  const PixelForm form(media.video);
  const bool from_jpeg = form.name.starts_with("yuvj") && media.video.text("codec_name") == "mjpeg";
  if (!media.video.text("color_space").empty() || form.rgb || form.grey || from_jpeg)
    return "scale=";
  return colour_of(media.video).primaries == Cicp::kRec2020 ? "scale=in_color_matrix=bt2020:"
         : is_high_definition(stored_size(media.video))     ? "scale=in_color_matrix=bt709:"
                                                            : "scale=in_color_matrix=bt601:";
}

/// The filters that make frames progressive, and their rate constant.
std::string timing_filters(const MediaFile& media) {
  std::string filters;
  // A stream that was cut starts with frames that refer to ones which are gone.
  if (media.is_endless()) filters += "select='if(key+ld(0),st(0,1))',";
  // A broadcast may turn interlaced at any frame. `scale` holds the size, should that change too.
  const PixelForm form(media.video);
  const Size size = stored_size(media.video);
  if ((media.video.text("field_order") != "progressive" || media.is_endless()) && !form.rgb &&
      std::min(size.width, size.height) >= 16) {
    filters += "scale,bwdif=mode=send_frame:deint=interlaced,";
  }
  const Fraction rate = media.timing.rate;
  if (!media.timing.regular)
    filters += "setpts=PTS-STARTPTS,fps=" + text_of(rate, '/') + ":eof_action=pass,";
  return filters + "settb=" + text_of(Fraction{rate.denominator, rate.numerator}, '/') +
         ",setpts=N,";
}

/// ffmpeg, writing a file's pictures to a pipe.
class Decoder {
 public:
  Decoder(const MediaFile& media, const std::string& output)
      : program_(media.file.path(), command_for(media, output), Child::Pipe::from_it,
                 {media.file.descriptor()}) {}

  [[nodiscard]] Child& program() { return program_; }

  /// If ffmpeg has failed, its stream breaks off; its own complaint says more. `work` reads that
  /// stream, and fails only at its end.
  template <class Work>
  auto blaming_ffmpeg(const Work& work, const std::function<void()>& close_stream) {
    try {
      return work();
    } catch (const Error&) {
      close_stream();
      program_.finish();
      throw;
    }
  }

 private:
  static CommandLine command_for(const MediaFile& media, const std::string& output) {
    CommandLine command;
    // Filters keep count of the frames, so they must outlive a change of size.
    add_words(command, "ffmpeg -v error -nostdin -reinit_filter 0");
    if (!media.is_endless()) add_words(command, "-xerror");
    if (PixelForm(media.video).side_alpha)
      add_words(command,
                media.video.text("codec_name") == "vp8" ? "-c:v libvpx" : "-c:v libvpx-vp9");
    media.add_as_input(command, 0);
    add_words(command, "-map 0:V:0 " + output + " pipe:1");
    return command;
  }

  Child program_;
};

/// Reads PAM pictures, one after another, as ffmpeg writes them.
class PamStream final : public RowSource {
 public:
  explicit PamStream(InputFile file) : file_(std::move(file)) {}

  /// The end of the filters, and the options, that make ffmpeg write such a stream.
  static std::string options_for(const MediaFile& media) {
    const PixelForm form(media.video);
    const bool deep = form.deep || colour_of(media.video).differs_from_srgb();
    return scale_filter(media) +
           "flags=accurate_rnd+full_chroma_int+bitexact -c:v pam -f image2pipe -pix_fmt " +
           (form.alpha                  ? (deep ? "rgba64be" : "rgba")
            : form.grey && !form.linear ? (deep ? "gray16be" : "gray")
                                        : (deep ? "rgb48be" : "rgb24"));
  }

  /// Reads the next picture's header. Returns false at the end.
  bool next() {
    auto line = file_.read_line();
    if (!line) return false;
    for (; line != "ENDHDR"; line = file_.read_line()) {
      if (!line) file_.fail_truncated();
      const int value = std::atoi(line->substr(line->find(' ') + 1).c_str());
      if (line->starts_with("WIDTH")) format_.size.width = value;
      if (line->starts_with("HEIGHT")) format_.size.height = value;
      if (line->starts_with("DEPTH")) format_.channels = std::clamp(value, 1, 4);
      if (line->starts_with("MAXVAL")) format_.depth = value > 255 ? 16 : 8;
    }
    file_.require_size(format_.size);
    return true;
  }

  void set_pixel_aspect(double aspect) { format_.pixel_aspect = aspect; }
  [[nodiscard]] const PictureFormat& format() const override { return format_; }

  void read(uint8_t* row) override {
    const size_t count = format_.row_bytes();
    if (file_.read({row, count}) < count) file_.fail_truncated();
    for (size_t i = 0; format_.depth == 16 && i < count; i += 2) std::swap(row[i], row[i + 1]);
  }

 private:
  InputFile file_;
  PictureFormat format_;
};

/// ffmpeg turns the frames as the file says, and their pixels with them.
Fraction upright_pixel_aspect(const Entries& video) {
  const Fraction aspect = fraction_in(video.text("sample_aspect_ratio"), {1, 1});
  const bool turned = std::lround(video.number("rotation") / 90) % 2 != 0;
  return turned ? Fraction{aspect.denominator, aspect.numerator} : aspect;
}

/// Frames that Y4M cannot carry exactly: those with transparency, or with other colours than
/// sRGB's.
class PamFrames final : public FrameSource {
 public:
  PamFrames(InputFile file, const MediaFile& media)
      : stream_(std::move(file)),
        video_{media.timing.rate, upright_pixel_aspect(media.video)},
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

class FfmpegFrames final : public FrameSource {
 public:
  FfmpegFrames(MediaFile media, bool luma_only, Notice notice)
      : media_(std::move(media)),
        notice_(std::move(notice)),
        exact_(PixelForm(media_.video).alpha || colour_of(media_.video).differs_from_srgb() ||
               media_.is_format("apng")),
        decoder_(
            media_,
            "-r " + text_of(media_.timing.rate, '/') + " -vf " + timing_filters(media_) +
                (exact_ ? PamStream::options_for(media_)
                        : scale_filter(media_) +
                              "out_color_matrix=bt709:out_range=tv,setfield=prog -pix_fmt yuv444p "
                              "-color_range tv -f yuv4mpegpipe")) {
    decoder_.blaming_ffmpeg(
        [&] {
          InputFile output = decoder_.program().output();
          if (exact_)
            stream_ = std::make_unique<PamFrames>(std::move(output), media_);
          else
            stream_ = std::make_unique<Y4mReader>(std::move(output), luma_only, true);
        },
        [] {});
  }

  [[nodiscard]] const VideoFormat& video() const override { return stream_->video(); }
  [[nodiscard]] const PictureFormat& format() const override { return stream_->format(); }
  [[nodiscard]] int64_t frame_count() const override { return media_.timing.frames; }
  [[nodiscard]] int64_t footprint() const override { return stream_->footprint(); }
  [[nodiscard]] const MediaFile* media() const override { return &media_; }

  bool advance() override {
    if (!ended_ && !decoder_.blaming_ffmpeg([this] { return stream_->advance(); },
                                            [this] { stream_.reset(); }))
      end();
    // ffmpeg does not always hold the last frame for as long as the file says.
    const bool held = !media_.timing.regular && !media_.is_endless() && given_ > 0 &&
                      given_ < media_.timing.frames;
    ++given_;
    return !ended_ || held;
  }
  void copy_to(Raster& frame) const override { stream_->copy_to(frame); }
  [[nodiscard]] uint64_t digest(uint64_t before) const override { return stream_->digest(before); }

 private:
  void end() {
    ended_ = true;
    Child& program = decoder_.program();
    program.finish();
    if (program.log().empty()) return;
    // Frames are missing where the file's structure is broken, and the last would be held for them.
    if (!media_.is_endless() && media_.timing.regular && given_ < media_.timing.frames)
      program.fail();
    notice_(media_.file.path() + ": some frames may be missing or damaged (" + program.complaint() +
            ")");
  }

  MediaFile media_;
  Notice notice_;
  bool exact_;
  Decoder decoder_;
  std::unique_ptr<FrameSource> stream_;
  int64_t given_ = 0;
  bool ended_ = false;
};

class FfmpegStill final : public RowSource {
 public:
  explicit FfmpegStill(const MediaFile& media)
      : decoder_(media, "-frames:v 1 -vf " + PamStream::options_for(media)),
        stream_(std::in_place, decoder_.program().output()) {
    guarded([&] {
      if (!stream_->next()) media.file.fail_truncated();
    });
    stream_->set_pixel_aspect(pixel_aspect_of(1, upright_pixel_aspect(media.video).value()));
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

/// ffmpeg does not pass a profile on. Photoshop, JPEG 2000 and BMP files hold theirs as it is, near
/// their start or their end, where its signature gives it away.
std::vector<uint8_t> find_profile(const InputFile& file) {
  constexpr int64_t kSearched = 2 << 20;
  constexpr size_t kSignatureAt = 36;
  for (const int64_t offset : {int64_t{0}, std::max<int64_t>(file.size() - kSearched, 0)}) {
    std::string bytes(kSearched, '\0');
    bytes.resize(std::max<ssize_t>(pread(file.descriptor(), bytes.data(), kSearched, offset), 0));
    const size_t found = bytes.find("acsp", kSignatureAt);
    if (found == std::string::npos) continue;
    const std::string_view profile = std::string_view(bytes).substr(found - kSignatureAt);
    size_t length = 0;
    for (const uint8_t byte : profile.substr(0, 4)) length = length << 8 | byte;
    if (length <= profile.size()) return {profile.begin(), profile.begin() + length};
  }
  return {};
}

}  // namespace

std::unique_ptr<FrameSource> read_with_ffmpeg(MediaFile media, bool luma_only,
                                              const Notice& notice) {
  media.scan();
  return std::make_unique<FfmpegFrames>(std::move(media), luma_only, notice);
}

Decoded read_still_with_ffmpeg(MediaFile media) {
  return {std::make_unique<FfmpegStill>(media), find_profile(media.file), colour_of(media.video)};
}

}  // namespace morphogen
