#pragma once

#include <optional>
#include <string>

#include "filters/field.h"
#include "image/data_map.h"
#include "image/picture.h"

namespace morphogen::inline delivery {

/// A FIELD's picture for each frame: a video, or numbered files.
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

  /// Reads as many frames as it takes to learn what they all mean.
  void take_census(const PictureFormat& format);

  std::string name_;
  std::string scratch_;
  std::vector<std::string> files_;
  std::vector<int64_t> numbers_;  ///< The files', if they are numbered.
  double rate_ = 0;               ///< Frames a second, if it is a video.
  MapCensus census_;
  int64_t frames_ = 0;  ///< For a video an estimate, or 0.
  Size size_;
  int64_t footprint_ = 0;
};

}  // namespace morphogen::inline delivery
