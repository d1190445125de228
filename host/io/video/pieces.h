// A video that is written in pieces, each encoded by itself, and then joined.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "io/video/media_file.h"
#include "io/video/video.h"

namespace morphogen::inline io {

/// Whether a video of this name can be.
bool can_be_pieced(const std::string& path);

/// Writes the pieces as one video of their own kind.
void join_pieces(OutputFile& file, const Joining& joining, const Notice& notice);

/// A video that was joined with a label.
class LabelledVideo {
 public:
  /// Throws an Error if it is no video.
  explicit LabelledVideo(const std::string& path);

  /// Empty if it has none.
  [[nodiscard]] const std::string& label() const { return label_; }
  /// Null unless it may have sound.
  [[nodiscard]] const MediaFile* media() const { return media_ ? &*media_ : nullptr; }

  /// Gives back the pieces, which had these lengths, as files named 0, 1 and so on in a folder.
  /// Throws an Error if it does not hold so many frames.
  void split(std::span<const int64_t> lengths, const std::string& folder);

 private:
  std::string path_;
  std::string label_;
  std::optional<MediaFile> media_;
};

}  // namespace morphogen::inline io
