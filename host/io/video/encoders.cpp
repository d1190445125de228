#include "io/video/encoders.h"

#include <algorithm>
#include <array>

#include "core/os/child.h"
#include "core/text.h"
#include "io/pictures.h"
#include "io/video/y4m.h"
#include "morphogen/error.h"

namespace morphogen::inline io {
namespace {

constexpr std::array kContainers{
    Container{".mp4", "mp4", "aac", "mov_text"}, Container{".m4v", "mp4", "aac", "mov_text"},
    Container{".mov", "mov", "aac", "mov_text"}, Container{".mkv", "matroska", "aac", "ass"},
    Container{".avi", "avi", "aac", nullptr},    Container{".webm", "webm", "libopus", "webvtt"}};

/// Y4M cannot say that its colour is Rec. 709, and ffmpeg 7.1 and later would convert it from 601.
/// Subsampled colour needs even sides; an odd one gets a copy of its last line, for which a side of
/// one line is too short.
std::string as_rec709(const PictureFormat& format, const std::string& pixel_format) {
  const auto [width, height] = format.size;
  const std::string evening =
      ",format=yuv444p|yuv444p10|yuva444p10," +
      std::string(std::min(width, height) > 1 ? ""
                                              : "scale=max(iw\\,2):max(ih\\,2):flags=neighbor,") +
      "pad=iw+2:ih+2,fillborders=right=2:bottom=2:mode=smear,crop=trunc((iw-1)/2)*2:trunc((ih-1)/"
      "2)*2:0:0";
  return std::string("-vf ") +
         (format.has_alpha() ? "scale=out_color_matrix=bt709:out_range=tv,format=yuva444p10,"
                             : "") +
         "setparams=colorspace=bt709:color_primaries=bt709:color_trc=bt709:range=tv" +
         (width % 2 == 1 || height % 2 == 1 ? evening : "") +
         " -colorspace bt709 -color_primaries bt709 -color_trc bt709 -color_range tv -pix_fmt " +
         pixel_format;
}

/// `usual` is for the default quality; two points of quality are one of the factor.
std::string rate_factor(int usual, int quality, const std::string& option = "-crf") {
  return " " + option + " " +
         std::to_string(std::min(usual + (Encoding().quality - quality) / 2, 51));
}

std::string prores_options(int quality, const PictureFormat& format) {
  // Proxy, LT, 422, 422 HQ and 4444.
  const int profile = quality >= 98 || format.has_alpha() ? 4
                      : quality >= 80                     ? 3
                      : quality >= 60                     ? 2
                      : quality >= 40                     ? 1
                                                          : 0;
  return as_rec709(format, format.has_alpha() ? "yuva444p10le"
                           : profile == 4     ? "yuv444p10le"
                                              : "yuv422p10le") +
         " -c:v prores_ks -vendor apl0 -profile:v " + std::to_string(profile);
}

std::string lossless_options(const std::string& path, const PictureFormat& format) {
  const std::string_view container = container_for(path)->format;
  const bool grey = format.channels == 1;
  const bool deep = format.depth > 8;
  const bool alpha = format.has_alpha();
  if (container == "matroska" || container == "avi") {
    return std::string("-c:v ffv1 -level 3 -g 1 -pix_fmt ") + (grey ? (deep ? "gray16le" : "gray")
                                                               : alpha
                                                                   ? (deep ? "gbrap16le" : "bgra")
                                                                   : (deep ? "gbrp16le" : "bgr0"));
  }
  if (container == "mov") {
    return std::string("-c:v png -pix_fmt ") + (grey    ? (deep ? "gray16be" : "gray")
                                                : alpha ? (deep ? "rgba64be" : "rgba")
                                                        : (deep ? "rgb48be" : "rgb24"));
  }
  if (deep || alpha) {
    throw UsageError(path + ": it cannot hold " + (deep ? "16 bits" : "transparency") +
                     " without loss; name an .mkv or a .mov");
  }
  return container == "mp4" ? "-c:v libx264rgb -preset veryfast -qp 0 -pix_fmt rgb24"
                            : "-c:v libvpx-vp9 -lossless 1 -row-mt 1 -cpu-used 4 -pix_fmt gbrp";
}

void require_frames_fit(const std::string& path, VideoEncoder encoder,
                        const PictureFormat& format) {
  constexpr int kLongestSide = 16384;
  constexpr int kShortestHevcSide = 16;
  // ffmpeg counts a picture's bytes in 31 bits, at eight to a pixel and with a margin.
  constexpr int64_t kMostPixels = 250'000'000;
  if (format.cmyk) throw UsageError(path + ": video holds no CMYK; write numbered TIFFs");
  const bool holds_alpha = encoder == VideoEncoder::prores || encoder == VideoEncoder::lossless ||
                           (encoder == VideoEncoder::vp9 && container_for(path)->format != "mp4");
  if (format.has_alpha() && !holds_alpha) {
    throw UsageError(path +
                     ": this kind of video holds no transparency; name a .mov, .webm or .mkv, "
                     "without --encoder");
  }
  require_video_size(path, format.size, kLongestSide, "a video file");
  if (format.size.area() > kMostPixels)
    throw UsageError(path +
                     ": a video file stops at 250 megapixels; give a smaller --size, or write "
                     "numbered pictures");
  // An odd side gains a line.
  if (encoder == VideoEncoder::hevc &&
      std::min(format.size.width, format.size.height) + 1 < kShortestHevcSide)
    throw UsageError("--encoder hevc: it needs sides of 16 pixels or more, and this is " +
                     text_of(format.size) + "; use another");
  // HEVC's levels for wide frames need blocks of 32 pixels.
  if (encoder == VideoEncoder::hevc && std::max(format.size.width, format.size.height) > 4222 &&
      std::min(format.size.width, format.size.height) + 1 < 2 * kShortestHevcSide)
    throw UsageError(
        "--encoder hevc: frames this long need sides of 32 pixels or more, and this is " +
        text_of(format.size) + "; use another");
}

/// Only encoding a frame can tell: an H100 has NVENC's library, and no encoder.
void require_nvenc_works(const std::string& path, VideoEncoder encoder) {
  CommandLine command;
  add_words(command,
            "ffmpeg -v error -f rawvideo -pix_fmt yuv420p -s 256x256 -i /dev/zero -frames:v 1");
  add_words(command, encoder == VideoEncoder::nvenc ? "-c:v h264_nvenc" : "-c:v hevc_nvenc");
  add_words(command, "-f null -");
  if (Child trial(path, command, Child::Pipe::to_it, {}); !trial.wait()) {
    throw UsageError(
        "--encoder: NVENC needs an NVIDIA card that has an encoder, and a trial frame failed (" +
        trial.complaint() + "); use h264 or hevc");
  }
}

}  // namespace

std::string Container::options() const {
  return (format == "mp4" || format == "mov" ? "-movflags +faststart -f " : "-f ") +
         std::string(format);
}

const Container* container_for(const std::string& path) {
  for (const Container& container : kContainers) {
    if (container.extension == extension_of(path)) return &container;
  }
  return nullptr;
}

void require_encoder_fits(const std::string& path, VideoEncoder encoder) {
  const Container* container = container_for(path);
  const auto require = [&](VideoEncoder which, std::initializer_list<std::string_view> formats,
                           const char* names) {
    if (encoder != which || (container != nullptr && std::find(formats.begin(), formats.end(),
                                                               container->format) != formats.end()))
      return;
    throw UsageError("--encoder: " + path + " cannot hold it; name " + names);
  };
  require(VideoEncoder::h264, {"mp4", "mov", "matroska", "avi"}, "an .mp4, .mov, .mkv or .avi");
  require(VideoEncoder::nvenc, {"mp4", "mov", "matroska"}, "an .mp4, .mov or .mkv");
  require(VideoEncoder::nvenc_hevc, {"mp4", "mov", "matroska"}, "an .mp4, .mov or .mkv");
  if (encoder >= VideoEncoder::nvenc) require_nvenc_works(path, encoder);
  require(VideoEncoder::hevc, {"mp4", "mov", "matroska"}, "an .mp4, .mov or .mkv");
  require(VideoEncoder::vp9, {"webm", "mp4", "matroska"}, "a .webm, .mp4 or .mkv");
  require(VideoEncoder::prores, {"mov", "matroska"}, "a .mov or .mkv");
  require(VideoEncoder::lossless, {"mp4", "mov", "matroska", "avi", "webm"},
          "an .mkv, .mov, .mp4, .avi or .webm");
}

VideoEncoder chosen_encoder(const std::string& path, VideoEncoder asked, bool transparent) {
  const std::string_view container = container_for(path)->format;
  if (asked != VideoEncoder::usual) return asked;
  if (container == "webm") return VideoEncoder::vp9;
  if (!transparent || container == "mp4") return VideoEncoder::h264;
  return container == "mov" ? VideoEncoder::prores : VideoEncoder::lossless;
}

bool keeps_deep_samples(const std::string& path, VideoEncoder asked) {
  if (container_for(path) == nullptr) return extension_of(path) != ".gif";
  const std::string_view container = container_for(path)->format;
  if (asked == VideoEncoder::lossless) return container != "mp4" && container != "webm";
  return asked != VideoEncoder::nvenc && chosen_encoder(path, asked, false) != VideoEncoder::h264;
}

std::string encoder_options(const std::string& path, const VideoEncoding& encoding,
                            const PictureFormat& format) {
  const std::string_view container = container_for(path)->format;
  const int quality = encoding.quality;
  const VideoEncoder encoder = chosen_encoder(path, encoding.encoder, format.has_alpha());
  require_frames_fit(path, encoder, format);
  if (encoder == VideoEncoder::lossless) return lossless_options(path, format);
  if (encoder == VideoEncoder::prores) return prores_options(quality, format);
  if (encoder >= VideoEncoder::nvenc) {
    const bool is_hevc = encoder == VideoEncoder::nvenc_hevc;
    const bool is_deep = is_hevc && format.depth > 8;
    return as_rec709(format, is_deep ? "p010le" : "yuv420p") +
           (is_hevc ? " -c:v hevc_nvenc" : " -c:v h264_nvenc") +
           (is_deep ? " -profile:v main10" : "") +
           (is_hevc && container != "matroska" ? " -tag:v hvc1" : "") +
           " -preset p5 -tune hq -rc vbr -b:v 0" + rate_factor(17, quality, "-cq");
  }
  // 4:2:0 plays everywhere. VP9 has transparency only at 8 bits.
  const std::string colour = as_rec709(format, format.has_alpha() ? "yuva420p"
                                               : format.depth > 8 ? "yuv420p10le"
                                                                  : "yuv420p");
  // On marks, a slower preset takes three times as long to save a sixth of the size.
  // A low rate factor, and no deblocking, keep fine marks.
  if (encoder == VideoEncoder::vp9)
    return colour + " -c:v libvpx-vp9 -b:v 0 -row-mt 1 -cpu-used 4" + rate_factor(18, quality);
  if (encoder == VideoEncoder::hevc) {
    return colour +
           " -c:v libx265 -preset veryfast -x265-params log-level=error:no-deblock=1:no-sao=1" +
           (container == "matroska" ? "" : " -tag:v hvc1") + rate_factor(17, quality);
  }
  return colour + " -c:v libx264 -preset superfast -x264-params no-deblock=1" +
         // An AVI cannot say when a frame is shown, so its frames stay in order.
         (container == "avi" ? " -bf 0" : "") + rate_factor(15, quality);
}

std::string raw_pixel_format(const PictureFormat& format) {
  constexpr std::array kShallow{"gray", "ya8", "rgb24", "rgba"};
  constexpr std::array kDeep{"gray16le", "ya16le", "rgb48le", "rgba64le"};
  return (format.depth > 8 ? kDeep : kShallow).at(format.channels - 1);
}

}  // namespace morphogen::inline io
