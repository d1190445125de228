#include "io/video/ffmpeg_decoder.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "io/video/frame_source.h"

namespace morphogen::inline io {
namespace {

Size stored_size(const Entries& video) {
  const auto side = [&](const char* name) {
    return static_cast<int>(std::min(video.number(name), 1e9));
  };
  return {side("width"), side("height")};
}

CommandLine decoding_command(const MediaFile& media, const std::string& output, bool on_card) {
  CommandLine command;
  add_words(command, "ffmpeg -v error -nostdin");
  // Filters hold frames back, so they must outlive a change of size. Those that turn a picture
  // upright cannot.
  if (media.video.number("rotation") == 0) add_words(command, "-reinit_filter 0");
  if (!media.is_raw_stream()) add_words(command, "-xerror");
  if (PixelForm(media.video).side_alpha)
    add_words(command, media.video.text("codec_name") == "vp8" ? "-c:v libvpx" : "-c:v libvpx-vp9");
  if (on_card) add_words(command, "-hwaccel cuda");
  if (media.skipped > 0)
    add_words(command, "-ss " + std::to_string(std::llround(media.skipped * 1e6)) + "us");
  media.add_as_input(command, 0);
  add_words(command, "-map 0:V:0 " + output + " pipe:1");
  return command;
}

std::vector<int> after_the_input(const MediaFile& media, std::vector<int> files) {
  files.insert(files.begin(), media.file.descriptor());
  return files;
}

}  // namespace

PixelForm::PixelForm(const Entries& video) : name(video.text("pix_fmt")) {
  const auto has = [this](const char* part) { return name.find(part) != std::string::npos; };
  // WebM keeps its alpha beside the pictures, where only libvpx looks. Other codecs may have the
  // tag too.
  side_alpha = video.number("tag:alpha_mode") == 1 && video.text("codec_name").starts_with("vp");
  alpha = side_alpha || std::ranges::any_of(std::array{"yuva", "rgba", "bgra", "argb", "abgr",
                                                       "gbrap", "ya8", "ya16", "ayuv", "pal8"},
                                            has);
  // Every form of more than a byte a sample names its byte order.
  deep = (name.ends_with("le") || name.ends_with("be")) && !has("565") && !has("555");
  rgb = std::ranges::any_of(std::array{"rgb", "bgr", "gbr", "pal8", "bayer"}, has);
  grey = name.starts_with("gray") || name.starts_with("ya") || name.starts_with("mono");
  linear = has("f32") || has("f16");
}

Cicp colour_of(const Entries& video) {
  const std::string primaries = video.text("color_primaries");
  const std::string transfer = video.text("color_transfer");
  Cicp colour;
  // Whole numbers that claim to be linear light, as in most DPX files, are nearly always not.
  if (PixelForm(video).linear) colour.transfer = Cicp::kLinear;
  if (transfer == "smpte2084") colour.transfer = Cicp::kPq;
  if (transfer == "arib-std-b67") colour.transfer = Cicp::kHlg;
  if (primaries == "bt2020" || (primaries.empty() && colour.is_high_range()))
    colour.primaries = Cicp::kRec2020;
  if (primaries == "smpte431") colour.primaries = Cicp::kCinemaP3;
  if (primaries == "smpte432") colour.primaries = Cicp::kDisplayP3;
  return colour;
}

std::string scale_filter(const MediaFile& media) {
  const PixelForm form(media.video);
  const bool from_jpeg = form.name.starts_with("yuvj") && media.video.text("codec_name") == "mjpeg";
  // The boxes of JPEG 2000 can name only the full range. A bare code stream is taken as video.
  if (media.file.head().find("jP  ") == 4 && form.name.starts_with("yuv"))
    return "scale=in_color_matrix=bt601:in_range=pc:";
  if (!media.video.text("color_space").empty() || form.rgb || form.grey || from_jpeg)
    return "scale=";
  return colour_of(media.video).primaries == Cicp::kRec2020 ? "scale=in_color_matrix=bt2020:"
         : is_high_definition(stored_size(media.video))     ? "scale=in_color_matrix=bt709:"
                                                            : "scale=in_color_matrix=bt601:";
}

bool suits_nvdec(const MediaFile& media) {
  const PixelForm form(media.video);
  const std::string codec = media.video.text("codec_name");
  return (codec == "h264" || codec == "hevc" || codec == "vp9") && !form.alpha &&
         (form.name == "yuv420p" || form.name == "yuv420p10le");
}

Decoder::Decoder(const MediaFile& media, const std::string& output, std::vector<int> other_files,
                 bool on_card)
    : program_(media.file.path(), decoding_command(media, output, on_card), Child::Pipe::from_it,
               after_the_input(media, std::move(other_files))) {}

std::string PamStream::pixel_form(const MediaFile& media) {
  const PixelForm form(media.video);
  const bool deep = form.deep || colour_of(media.video).differs_from_srgb();
  return form.alpha                  ? (deep ? "rgba64le" : "rgba")
         : form.grey && !form.linear ? (deep ? "gray16le" : "gray")
                                     : (deep ? "rgb48le" : "rgb24");
}

std::string PamStream::options(const MediaFile& media) {
  std::string form = pixel_form(media);
  if (form.ends_with("le")) form[form.size() - 2] = 'b';
  return " -c:v pam -f image2pipe -pix_fmt " + form;
}

bool PamStream::next() {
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

void PamStream::read(uint8_t* row) {
  const size_t count = format_.row_bytes();
  if (file_.read({row, count}) < count) file_.fail_truncated();
  for (size_t i = 0; format_.depth == 16 && i < count; i += 2) std::swap(row[i], row[i + 1]);
}

}  // namespace morphogen::inline io
