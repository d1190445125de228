#pragma once

#include <string>

#include "io/video/media_file.h"
#include "io/video/video.h"

namespace morphogen::inline io {

/// ffmpeg's options for the tracks' own sound, which is its input of this number.
std::string own_sound_options(const Tracks& tracks, int input, double delay,
                              const Container& container);

/// Chooses what becomes of a source's sound, subtitles, chapters, title and timecode, and says what
/// is lost.
class TrackPlan {
 public:
  TrackPlan(const Tracks& tracks, const Container& container, const Notice& notice);

  /// Adds the frames and the source as inputs, each shifted so that they stay in step. The source
  /// is the program's second file, and `notes` its third.
  void add_inputs(CommandLine& command, const std::string& frames) const;
  [[nodiscard]] const std::string& options() const { return options_; }
  /// The title and the chapters, as a file of ffmpeg's metadata.
  [[nodiscard]] std::string notes() const;
  /// The seconds by which the frames begin after the source's other tracks.
  [[nodiscard]] double delay() const;

 private:
  /// Its time on the source's clock; and how long after the tracks' start that is.
  [[nodiscard]] double first_frame() const;
  [[nodiscard]] double lead() const;
  [[nodiscard]] bool is_broadcast() const;
  [[nodiscard]] bool is_whole() const;
  /// Returns how the stream is named among the output's.
  std::string map(const Entries& stream, const char* kind, int& count);
  void tell(const Entries& stream, const std::string& what) const;
  void add_sound(const Entries& stream);
  void add_subtitles(const Entries& stream);
  void add_timecode();

  const Tracks& tracks_;
  const MediaFile& media_;
  const Container& container_;
  const Notice& notice_;
  std::string options_;
  int sounds_ = 0;
  int subtitles_ = 0;
  double earliest_ = media_.video.number("start_time", media_.video_start);
};

}  // namespace morphogen::inline io
