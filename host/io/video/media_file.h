// What ffprobe finds in a file.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "io/input_file.h"
#include "io/video/child.h"
#include "io/video/timing.h"

namespace morphogen {

/// ffprobe's entries for a stream or for the whole file, by its own names.
class Entries {
 public:
  void set(const std::string& name, const std::string& value) { values_[name] = value; }
  /// Empty if it is missing or unknown.
  [[nodiscard]] std::string text(const std::string& name) const;
  [[nodiscard]] double number(const std::string& name, double otherwise = 0) const;

 private:
  std::map<std::string, std::string> values_;
};

struct MediaFile {
  /// Throws an Error unless ffmpeg finds a picture or a video in it.
  explicit MediaFile(InputFile opened);

  /// Reads through the file without decoding it, and fills in the last three members. Throws an
  /// Error if it is cut short.
  void scan();

  /// Adds the file as an input. The program is given it as its file number `index`.
  void add_as_input(CommandLine& command, int index) const;

  [[nodiscard]] bool is_format(std::string_view name) const;
  [[nodiscard]] bool is_still() const;
  /// Broadcast and raw streams have no beginning or end, and may be cut anywhere.
  [[nodiscard]] bool is_endless() const;

  InputFile file;
  Entries container;
  std::vector<Entries> streams;
  Entries video;  ///< The first stream of moving pictures.
  Timing timing;
  int64_t packets = 0;     ///< Of the video.
  double video_start = 0;  ///< The time of the first frame that can be decoded.
};

}  // namespace morphogen
