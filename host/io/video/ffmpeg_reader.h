// Pictures and video that the ffmpeg program decodes.
#pragma once

#include <memory>

#include "io/decoded.h"
#include "io/video/frame_source.h"
#include "io/video/media_file.h"

namespace morphogen {

/// With `luma_only`, frames may come as grey.
std::unique_ptr<FrameSource> read_with_ffmpeg(MediaFile media, bool luma_only,
                                              const Notice& notice);

Decoded read_still_with_ffmpeg(MediaFile media);

}  // namespace morphogen
