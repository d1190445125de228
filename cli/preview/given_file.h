#pragma once

#include <memory>
#include <string>

#include "core/os/descriptor.h"
#include "core/os/input_file.h"
#include "preview/http.h"

namespace morphogen::preview {

/// A file that the command line named, or that was dropped on the page. A dropped one waits in a
/// scratch file, which has no name, for as long as any copy of this lasts.
class GivenFile {
 public:
  GivenFile() = default;
  explicit GivenFile(const std::string& path) : path_(path), name_(path) {}
  /// Reads the request's body. The name that it gives is never taken as a path.
  GivenFile(const Request& request, const std::string& scratch);

  [[nodiscard]] const std::string& path() const { return path_; }
  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] bool was_dropped() const { return dropped_ != nullptr; }
  [[nodiscard]] InputFile open() const { return InputFile(path_, name_); }

  /// Whether its content alone shows it to be a picture that is read without ffmpeg.
  [[nodiscard]] bool is_plain_picture() const;
  /// Likewise, for a video in a container that names no other files: MP4, MOV, Matroska, AVI or
  /// Y4M.
  [[nodiscard]] bool is_plain_video() const;

 private:
  std::shared_ptr<const Descriptor> dropped_;
  std::string path_;
  std::string name_;
};

/// For the browser to save under this name.
Response download_of(const std::string& path, const std::string& name);

}  // namespace morphogen::preview
