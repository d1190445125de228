#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "core/os/descriptor.h"
#include "image/raster.h"
#include "io/pictures.h"
#include "preview/http.h"
#include "preview/room.h"

namespace morphogen::preview {

/// A file that was dropped on the page. It waits in a scratch file, which has no name.
class Upload {
 public:
  /// Reads the request's body. The name that it gives is only ever shown.
  Upload(const Request& request, const std::string& scratch);

  [[nodiscard]] std::string path() const;
  [[nodiscard]] const std::string& name() const { return name_; }

 private:
  Descriptor file_;
  std::string name_;
};

/// The picture that is being worked on, decoded once. Any thread may use it.
class Source {
 public:
  /// The picture that the command line named.
  Source(const std::string& path, Room& room, std::string scratch);
  /// Throws for a format that needs ffmpeg, since some of those name other files to be read.
  Source(const std::shared_ptr<const Upload>& upload, Room& room, std::string scratch);
  /// A lit ball, for thumbnails while there is no picture.
  Source();

  [[nodiscard]] const std::string& path() const { return path_; }
  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] const PictureFormat& format() const { return format_; }

  /// Its rows, as the command would read them.
  [[nodiscard]] std::unique_ptr<RowSource> open(const Decoding& decoding) const;
  /// Those of a copy of under a megapixel, for drafts.
  [[nodiscard]] std::unique_ptr<RowSource> open_small(const Decoding& decoding) const;
  /// For the screen.
  [[nodiscard]] Raster shown(Room& room) const;

 private:
  void decode(Room& room);
  [[nodiscard]] Raster reduced_to(int64_t most_pixels, RowSource& rows, int64_t budget) const;

  std::shared_ptr<const Upload> upload_;
  std::string path_;
  std::string name_;
  Decoding decoding_;
  PictureFormat format_;
  std::optional<Raster> held_;  ///< Unless it is very large.
  Raster small_;
};

}  // namespace morphogen::preview
