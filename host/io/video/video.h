// Opening and creating video: Y4M, GIF and moving pictures directly, and the rest through ffmpeg.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "core/os/output_file.h"
#include "io/pictures.h"
#include "io/video/frame_source.h"

namespace morphogen::inline io {

/// What the caller would like a GIF or an animated PNG to be.
enum class Expectation : uint8_t {
  picture,
  either,  ///< A GIF is then frames, and a PNG a picture.
  frames,
};

struct InputRequest {
  Decoding decoding;
  Expectation expectation = Expectation::picture;
  bool luma_only = false;  ///< As in a `FrameRequest`, and so is the next.
  bool own_times = false;
  /// The frames before this one are passed over. A compressed video is entered by its clock, which
  /// is quick; if its rate varies, that may land on a neighbour of this frame.
  int64_t first_frame = 0;
};

/// A still, or frames.
struct Input {
  std::unique_ptr<RowSource> still{};
  std::unique_ptr<FrameSource> frames{};
  int pages = 1;  ///< How many the file has, of which `still` is one.
};

/// Opens a file that may be a still or may move.
Input open_input(InputFile file, const InputRequest& request);

class FrameSink {
 public:
  virtual ~FrameSink() = default;

  /// Throws a UsageError unless it can hold such frames. Returns the memory that writing them takes
  /// in this process.
  [[nodiscard]] virtual int64_t accept(const PictureFormat& format) = 0;
  /// A frame has 8 or 16 bits a sample.
  virtual void write(const Raster& frame) = 0;
  virtual void finish() {}
};

/// Where a video's sound, subtitles and timecode are taken from.
struct Tracks {
  const MediaFile* source = nullptr;
  int64_t first_frame = 0;
  int64_t frames = 0;  ///< 0 for all that are left.
  /// If present, its sound takes the place of the source's: so many seconds, or for 0 all, from
  /// this second on.
  std::shared_ptr<const MediaFile> sound{};
  double sound_from = 0;
  double sound_seconds = 0;
};

/// A file in which a segment of frames was encoded by itself.
struct VideoPiece {
  std::string name;  ///< In its folder. It is the project's own word, and never a user's.
  int64_t frames = 0;
};

struct Joining {
  std::string folder;
  std::vector<VideoPiece> pieces;
  Fraction rate;
  Tracks tracks;
  std::string label{};  ///< One word to be stored in the video, or none.
};

/// Whether the name is "-", or has the extension of a video or a GIF.
bool names_video(const std::string& path);

/// What such a video would first do to its frames.
RowCoding video_coding(const std::string& path, const VideoFormat& video, Size size);

std::unique_ptr<FrameSink> write_video(OutputFile& file, const VideoFormat& video,
                                       const Tracks& tracks, const Notice& notice);
/// The same for a name, which may be "-".
std::unique_ptr<FrameSink> create_video(const std::string& path, OutputSet& outputs,
                                        const VideoFormat& video, const Tracks& tracks,
                                        const Notice& notice);

}  // namespace morphogen::inline io
