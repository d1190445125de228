// The parts of a video that --shard writes, and joining them.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "io/video/frame_source.h"

namespace morphogen::inline delivery {

/// The version of a video part's label.
inline constexpr int kVideoPartFormat = 1;

/// A part is a video of one shard's pieces, one after the other. The one that begins the whole has
/// all the sound. A part without frames is only its label.
struct VideoPart {
  int index = 0;
  int count = 1;
  int64_t piece_length = 1;
  int64_t first = 0;  ///< The place of its first frame.
  int64_t frames = 0;
  uint64_t job = 0;  ///< A digest that all the parts share.
  Fraction rate{};
};

/// One word, short enough for the header of a Y4M's frame.
std::string label_of(const VideoPart& part);
bool is_video_part(const std::string& path);

/// Takes them in any order, and encodes nothing again. Throws an Error if one is missing, repeated
/// or of another job.
void merge_video_parts(const std::vector<std::string>& paths, const std::string& output,
                       const Notice& notice);

}  // namespace morphogen::inline delivery
