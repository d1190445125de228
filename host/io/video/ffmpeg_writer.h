// Writing video files through the ffmpeg program.
#pragma once

#include <memory>
#include <span>
#include <string>

#include "io/video/video.h"

namespace morphogen::inline io {

std::unique_ptr<FrameSink> write_with_ffmpeg(OutputFile& file, VideoFormat video,
                                             const Tracks& tracks, const Notice& notice);

RowCoding ffmpeg_coding(const VideoFormat& video, Size size);

/// As `join_pieces`, for those files. Nothing is encoded again.
void join_with_ffmpeg(OutputFile& file, const Joining& joining, const Notice& notice);

/// Cuts a video into files named 0, 1 and so on in a folder, before each of these frames. They must
/// be ones at which an encoder began.
void split_with_ffmpeg(const MediaFile& video, std::span<const int64_t> cuts,
                       const std::string& folder);

}  // namespace morphogen::inline io
