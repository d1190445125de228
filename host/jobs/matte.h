#pragma once

#include <optional>
#include <string>

#include "filters/field.h"
#include "image/picture.h"

namespace morphogen::inline jobs {

/// A FIELD's picture for each frame: a video, or numbered files in their order.
class Matte {
 public:
  /// Nothing if the name is that of one picture.
  static std::optional<Matte> named(const std::string& name, const std::string& scratch);

  [[nodiscard]] const std::vector<std::string>& files() const { return files_; }
  /// The memory that reading it takes.
  [[nodiscard]] int64_t footprint() const { return footprint_; }
  [[nodiscard]] std::unique_ptr<MapFrames> open() const;

 private:
  class Reader;

  std::string name_;
  std::string scratch_;
  std::vector<std::string> files_;
  bool is_video_ = false;
  int64_t frames_ = 0;  ///< For a video an estimate, or 0.
  Size size_;
  int64_t footprint_ = 0;
};

}  // namespace morphogen::inline jobs
