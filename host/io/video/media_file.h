// What ffprobe finds in a file.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "core/os/child.h"
#include "core/os/input_file.h"
#include "io/video/timing.h"

namespace morphogen::inline io {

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

/// Whether a stream is sound that ffmpeg can decode.
bool is_known_sound(const Entries& stream);

struct MediaFile {
  enum class Wanted : uint8_t { pictures, sound };

  /// Throws an Error unless ffmpeg finds in it what is wanted. For sound, `video_start` is where
  /// that begins.
  explicit MediaFile(InputFile opened, Wanted wanted = Wanted::pictures);

  /// Reads through the file, decodes its first frames, and fills in the members from `timing` on.
  /// Throws an Error if it is cut short.
  void scan();

  /// Adds the file as an input. The program is given it as its file number `index`.
  void add_as_input(CommandLine& command, int index) const;
  /// What must come before any other filter of its pictures: nothing, or filters and a comma.
  [[nodiscard]] std::string first_filters() const;

  /// The first track of sound that ffmpeg can decode, or null.
  [[nodiscard]] const Entries* sound() const;
  [[nodiscard]] bool is_format(std::string_view name) const;
  [[nodiscard]] bool is_still() const;
  /// Broadcast and raw streams have no beginning or end, and may be cut anywhere.
  [[nodiscard]] bool is_raw_stream() const;

  InputFile file;
  Entries container;
  std::vector<Entries> streams;
  std::vector<Entries> chapters;
  Entries video;  ///< The first stream of moving pictures.
  Timing timing;
  std::vector<double> seconds;  ///< How long each of the video's packets is shown.
  // These are of the first frame that is decoded, turned upright.
  double video_start = 0;
  Size size;
  Fraction pixel_aspect{1, 1};
  double skipped = 0;  ///< Seconds at its start that a `Decoder` passes over.
};

}  // namespace morphogen::inline io
