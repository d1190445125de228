// Pictures and video that the ffmpeg program decodes.
#pragma once

#include <memory>

#include "io/decoded.h"
#include "io/video/frame_source.h"
#include "io/video/media_file.h"

namespace morphogen::inline io {

std::unique_ptr<FrameSource> read_with_ffmpeg(MediaFile media, FrameRequest request);

Decoded read_still_with_ffmpeg(const MediaFile& media);

}  // namespace morphogen::inline io
