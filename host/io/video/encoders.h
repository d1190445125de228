// The kinds of video file that ffmpeg writes for us, and the encoders that go into them.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "image/picture.h"
#include "io/decoded.h"

namespace morphogen::inline io {

struct Container {
  std::string_view extension;
  std::string_view format;  ///< As ffmpeg names it.
  const char* sound_codec;
  const char* subtitle_codec;  ///< Null if it holds none.

  /// The last of ffmpeg's options before the file's name.
  [[nodiscard]] std::string options() const;
};

/// Null if the name has none of their extensions.
const Container* container_for(const std::string& path);

enum class VideoEncoder : uint8_t { usual, h264, hevc, vp9, prores, lossless, nvenc, nvenc_hevc };

struct VideoEncoding {
  VideoEncoder encoder = VideoEncoder::usual;
  int quality = Encoding().quality;
};

/// Throws a UsageError unless a file of this name can hold the encoder's frames, and any
/// hardware that the encoder needs works.
void require_encoder_fits(const std::string& path, VideoEncoder encoder);

/// The one that was asked for, or else the usual one for a file of this name.
VideoEncoder chosen_encoder(const std::string& path, VideoEncoder asked, bool transparent);

/// Whether a video of this name should have more than 8 bits if its source has. H.264 should not,
/// since few players could then show it.
bool keeps_deep_samples(const std::string& path, VideoEncoder asked);

/// ffmpeg's options for encoding frames of this format, as the stream of a file of this name.
/// Throws a UsageError if it cannot hold them. Transparent frames, and those for a lossless
/// encoder, are given as the pixels themselves, and any others as Y4M.
std::string encoder_options(const std::string& path, const VideoEncoding& encoding,
                            const PictureFormat& format);

/// ffmpeg's name for the format of the pixels themselves.
std::string raw_pixel_format(const PictureFormat& format);

}  // namespace morphogen::inline io
