// How loud a track is in each frame of a video.
#pragma once

#include <set>
#include <vector>

#include "filters/frame_time.h"
#include "io/video/media_file.h"

namespace morphogen::inline io {

/// The steps from silence to a track's loudest.
inline constexpr int kLoudest = 127;

/// For each band, a byte for each frame.
using Loudness = std::map<Pitches, std::vector<uint8_t>>;

/// Of the file's first track, which it must have. Frame 0 begins at its `video_start`.
Loudness measure_loudness(const MediaFile& media, const std::set<Pitches>& bands, Fraction rate);

}  // namespace morphogen::inline io
