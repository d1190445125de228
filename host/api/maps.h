#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "api/arguments.h"
#include "filters/field.h"
#include "image/picture.h"
#include "io/decoded.h"
#include "models/growth/growth_options.h"
#include "pipeline/context.h"
#include "press/named_curves.h"

namespace morphogen::inline api {

inline constexpr int64_t kMostMapPixels = int64_t{4096} * 4096;

/// Reads the pictures of FIELDs, --start and --palette, and the tables of --curve, within a memory
/// budget.
///
/// One that does not fit is left blank, and `least_memory` then exceeds the budget. The render is
/// thus refused once it has been planned, when the whole budget that it needs is known.
class MapReader {
 public:
  /// The process already takes `resting` of the `budget`.
  MapReader(int64_t budget, int64_t resting, std::string scratch)
      : budget_(budget), resting_(resting), scratch_(std::move(scratch)) {}

  /// All reading then throws a UsageError, before it looks for the file.
  void forbid() { allowed_ = false; }
  [[nodiscard]] bool is_allowed() const { return allowed_; }

  /// These names then stand for their pictures, and not for files.
  void know(NamedPictures pictures) { pictures_ = std::move(pictures); }

  /// A FIELD's picture, which is data.
  std::shared_ptr<const ToneMap> read(const std::string& path, int64_t most = kMostMapPixels);
  /// A drawing, as grey over white, and averaged down to `most` pixels.
  std::shared_ptr<const ToneMap> read_drawing(const std::string& path,
                                              int64_t most = kMostMapPixels);
  /// Empty unless the name is that of a video, or a pattern of numbered pictures.
  std::function<std::unique_ptr<MapFrames>()> frames_named(const std::string& path);

  /// As 8-bit RGB over white, with pixels left out evenly if there are over a few million.
  std::shared_ptr<const StartPicture> read_start(const std::string& path);

  /// At most `count`, and none if it does not fit.
  std::vector<Colour> read_colours(const std::string& path, int count);

  std::vector<NamedCurve> read_curves(const std::string& path);

  /// For a file that a flag names and reads by itself. Returns the name.
  const std::string& noted(const std::string& name) { return noted(name, {name}); }

  /// The files behind each name that a flag gave.
  [[nodiscard]] const std::map<std::string, std::vector<std::string>>& names() const {
    return names_;
  }
  /// Of all their tones, or 0 if there are none.
  [[nodiscard]] uint64_t digest() const { return digest_; }
  /// What they take once read.
  [[nodiscard]] int64_t held_bytes() const { return held_bytes_; }
  /// The least budget within which they can be read.
  [[nodiscard]] int64_t least_memory() const { return least_memory_; }
  [[nodiscard]] bool has_read_all() const { return least_memory_ <= budget_; }

  /// Whether a field runs over the whole of a sequence, so that its length decides the pixels.
  bool follows_length = false;

 private:
  void require_allowed() const;
  const std::string& noted(const std::string& name, const std::vector<std::string>& files);

  [[nodiscard]] std::unique_ptr<RowSource> open(const std::string& path, const Decoding& decoding);
  /// `reduce` makes the map, if that fits the budget.
  std::shared_ptr<const ToneMap> read_grey(const std::string& path, int64_t most,
                                           const std::function<ToneMap(RowSource&)>& reduce);

  NamedPictures pictures_;
  bool allowed_ = true;
  int64_t budget_;
  int64_t resting_;
  std::string scratch_;
  std::map<std::string, std::vector<std::string>> names_;
  uint64_t digest_ = 0;
  int64_t held_bytes_ = 0;
  int64_t least_memory_ = 0;
};

}  // namespace morphogen::inline api
