#pragma once

#include <memory>
#include <optional>
#include <string>

#include "filters/field.h"
#include "image/raster.h"
#include "io/video/video.h"
#include "preview/given_file.h"
#include "preview/room.h"

namespace morphogen::preview {

/// The picture that is being worked on, decoded once: a still, or one frame of a video. Any thread
/// may use it.
class Source {
 public:
  struct Clip {
    int64_t frame = 0;  ///< The one that is the picture.
    int64_t frames = 1;
    double rate = 25;
  };

  Source(GivenFile file, Room& room, std::string scratch);
  /// Another frame of the same video.
  Source(const Source& other, int64_t frame, Room& room);
  /// A lit ball, for thumbnails while there is no picture.
  Source();

  [[nodiscard]] const GivenFile& file() const { return file_; }
  [[nodiscard]] const PictureFormat& format() const { return format_; }
  [[nodiscard]] const std::optional<Clip>& clip() const { return clip_; }

  /// Its rows, as the command would read them.
  [[nodiscard]] std::unique_ptr<RowSource> open(const Decoding& decoding) const;
  /// A copy of under a megapixel, for drafts; and its rows.
  [[nodiscard]] const Raster& small() const { return small_; }
  [[nodiscard]] std::unique_ptr<RowSource> open_small(const Decoding& decoding) const;
  /// A video's frames, from the `first` on.
  [[nodiscard]] std::unique_ptr<FrameSource> open_frames(int64_t first,
                                                         bool luma_only = false) const;
  /// White on its people, or on their faces, at the small copy's size.
  [[nodiscard]] Raster sitter_map(FieldSource::Kind kind, Room& room) const;
  /// For the screen.
  [[nodiscard]] Raster shown(Room& room) const;

 private:
  void decode(Room& room);
  void look_for_faces(int64_t budget);
  void take_frame(FrameSource& frames, const Room& room, int64_t budget);
  [[nodiscard]] Raster reduced_to(int64_t most_pixels, RowSource& rows, int64_t budget) const;

  GivenFile file_;
  Decoding decoding_;
  PictureFormat format_;
  std::optional<Clip> clip_;
  std::optional<Raster> held_;  ///< Unless it is a very large still.
  Raster small_;
};

using SharedSource = std::shared_ptr<const Source>;

}  // namespace morphogen::preview
