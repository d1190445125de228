// Video: Y4M files and pipes directly, and other files through the ffmpeg program.
#pragma once

#include <memory>
#include <optional>
#include <string>

#include "io/child.h"
#include "io/output_file.h"
#include "io/y4m.h"

namespace morphogen {

class VideoReader {
 public:
  /// Frames come upright and at a constant rate.
  VideoReader(InputFile file, bool luma_only);

  [[nodiscard]] const Y4mReader& stream() const { return *stream_; }
  /// 0 if that is not known beforehand.
  [[nodiscard]] int64_t frame_count() const { return frame_count_; }
  /// The file, if it may have sound.
  [[nodiscard]] const std::string& sound() const { return sound_; }
  /// As `Y4mReader::read`.
  bool read(Raster* frame);

 private:
  template <class Work>
  auto blaming_ffmpeg(const Work& work);

  std::optional<Child> ffmpeg_;
  std::optional<Y4mReader> stream_;
  int64_t frame_count_ = 0;
  std::string sound_;
};

/// Where a video's sound is taken from.
struct Sound {
  std::string file{};  ///< Empty for none.
  double start = 0;    ///< In seconds.
  double length = 0;   ///< 0 for all that is left.
};

/// Whether the name is "-", or has a video's extension.
bool names_video(const std::string& path);

/// A file appears only once it is finished.
class VideoWriter {
 public:
  VideoWriter(const std::string& path, VideoFormat video, const Sound& sound);

  void write(const Raster& frame) { stream_->write(frame); }
  void finish();

 private:
  std::optional<OutputFile> file_;
  std::optional<Child> ffmpeg_;
  std::optional<Y4mWriter> stream_;
};

}  // namespace morphogen
