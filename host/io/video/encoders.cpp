#include "io/video/encoders.h"

#include <algorithm>
#include <array>

#include "io/pictures.h"
#include "morphogen/error.h"

namespace morphogen {
namespace {

constexpr std::array kContainers{
    Container{".mp4", "mp4", "aac", "mov_text"}, Container{".m4v", "mp4", "aac", "mov_text"},
    Container{".mov", "mov", "aac", "mov_text"}, Container{".mkv", "matroska", "aac", "ass"},
    Container{".avi", "avi", "aac", nullptr},    Container{".webm", "webm", "libopus", "webvtt"}};

/// Y4M cannot say that its colour is Rec. 709, and ffmpeg 7.1 and later would convert it from 601.
/// Subsampled colour needs even sides; an odd one gets a copy of its last line.
std::string from_y4m(const char* pixel_format) {
  return std::string(
             "-vf setparams=colorspace=bt709:color_primaries=bt709:color_trc=bt709:range=tv,"
             "format=yuv444p|yuv444p10,pad=iw+2:ih+2,fillborders=right=2:bottom=2:mode=smear,"
             "crop=trunc((iw-1)/2)*2:trunc((ih-1)/2)*2:0:0 -colorspace bt709 -color_primaries "
             "bt709 "
             "-color_trc bt709 -color_range tv -pix_fmt ") +
         pixel_format;
}

/// `usual` is for the default quality; two points of quality are one of the factor.
std::string rate_factor(int usual, int quality) {
  return " -crf " + std::to_string(std::min(usual + (Encoding().quality - quality) / 2, 51));
}

std::string prores_options(int quality) {
  // Proxy, LT, 422, 422 HQ and 4444.
  const int profile = quality >= 98   ? 4
                      : quality >= 80 ? 3
                      : quality >= 60 ? 2
                      : quality >= 40 ? 1
                                      : 0;
  return from_y4m(profile == 4 ? "yuv444p10le" : "yuv422p10le") +
         " -c:v prores_ks -vendor apl0 -profile:v " + std::to_string(profile);
}

std::string lossless_options(const std::string& path, const PictureFormat& format) {
  const std::string_view container = container_for(path)->format;
  const bool grey = format.channels == 1;
  const bool deep = format.depth > 8;
  if (container == "matroska" || container == "avi") {
    return std::string("-c:v ffv1 -level 3 -g 1 -pix_fmt ") +
           (grey ? (deep ? "gray16le" : "gray") : (deep ? "gbrp16le" : "bgr0"));
  }
  if (container == "mov") {
    return std::string("-c:v png -pix_fmt ") +
           (grey ? (deep ? "gray16be" : "gray") : (deep ? "rgb48be" : "rgb24"));
  }
  if (deep)
    throw UsageError(path + ": it cannot hold 16 bits without loss; name an .mkv or a .mov");
  return container == "mp4" ? "-c:v libx264rgb -preset veryfast -qp 0 -pix_fmt rgb24"
                            : "-c:v libvpx-vp9 -lossless 1 -row-mt 1 -cpu-used 4 -pix_fmt gbrp";
}

}  // namespace

std::string Container::options() const {
  return (format == "mp4" || format == "mov" ? "-movflags +faststart -f " : "-f ") +
         std::string(format);
}

const Container* container_for(const std::string& path) {
  const auto* found = std::find_if(
      kContainers.begin(), kContainers.end(),
      [extension = extension_of(path)](const Container& c) { return c.extension == extension; });
  return found != kContainers.end() ? found : nullptr;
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
  require(VideoEncoder::hevc, {"mp4", "mov", "matroska"}, "an .mp4, .mov or .mkv");
  require(VideoEncoder::vp9, {"webm", "mp4", "matroska"}, "a .webm, .mp4 or .mkv");
  require(VideoEncoder::prores, {"mov", "matroska"}, "a .mov or .mkv");
  require(VideoEncoder::lossless, {"mp4", "mov", "matroska", "avi", "webm"},
          "an .mkv, .mov, .mp4, .avi or .webm");
}

std::string encoder_options(const std::string& path, const VideoEncoding& encoding,
                            const PictureFormat& format) {
  const std::string_view container = container_for(path)->format;
  const auto [encoder, quality] = encoding;
  if (encoder == VideoEncoder::lossless) return lossless_options(path, format);
  if (encoder == VideoEncoder::prores) return prores_options(quality);
  // On marks, a slower preset takes three times as long to save a sixth of the size.
  // A low rate factor, and no deblocking, keep fine marks; 4:2:0 at 8 bits plays everywhere.
  if (encoder == VideoEncoder::vp9 || container == "webm")
    return from_y4m("yuv420p") + " -c:v libvpx-vp9 -b:v 0 -row-mt 1 -cpu-used 4" +
           rate_factor(18, quality);
  if (encoder == VideoEncoder::hevc) {
    return from_y4m(format.depth > 8 ? "yuv420p10le" : "yuv420p") +
           " -c:v libx265 -preset veryfast -x265-params log-level=error:no-deblock=1:no-sao=1" +
           (container == "matroska" ? "" : " -tag:v hvc1") + rate_factor(17, quality);
  }
  return from_y4m("yuv420p") + " -c:v libx264 -preset superfast -x264-params no-deblock=1" +
         // An AVI cannot say when a frame is shown, so its frames stay in order.
         (container == "avi" ? " -bf 0" : "") + rate_factor(15, quality);
}

std::string raw_pixel_format(const PictureFormat& format) {
  return format.channels == 1 ? (format.depth > 8 ? "gray16le" : "gray")
                              : (format.depth > 8 ? "rgb48le" : "rgb24");
}

}  // namespace morphogen
