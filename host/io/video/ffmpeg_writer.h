// Video files that the ffmpeg program encodes.
#pragma once

#include <memory>
#include <string>

#include "io/video/video.h"

namespace morphogen {

/// Whether the name has the extension of one.
bool names_container(const std::string& path);

std::unique_ptr<FrameSink> write_with_ffmpeg(OutputFile& file, VideoFormat video,
                                             const Tracks& tracks, const Notice& notice);

}  // namespace morphogen
