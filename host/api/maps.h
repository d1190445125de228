#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <set>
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

  /// Names then go through this; see `Arguments::locate`.
  void locate_by(std::function<std::string(const std::string&)> locate) {
    locate_ = std::move(locate);
  }
  /// Throws unless the file may be read.
  [[nodiscard]] std::string path_of(const std::string& name) const;
  /// Whether there is a file of this name that may be read.
  [[nodiscard]] bool has_file(const std::string& name) const;

  /// For lettering from now on: an installed font's name, or a file's. Returns the file.
  const std::string& choose_font(const std::string& name);
  [[nodiscard]] bool has_lettering() const { return has_lettering_; }

  /// These names then stand for their pictures, and not for files.
  void know(NamedPictures pictures) { pictures_ = std::move(pictures); }

  /// A FIELD's picture, which is data.
  std::shared_ptr<const ToneMap> read(const std::string& path, int64_t most = kMostMapPixels);
  /// A drawing, as grey over white, and averaged down to `most` pixels.
  std::shared_ptr<const ToneMap> read_drawing(const std::string& path,
                                              int64_t most = kMostMapPixels,
                                              const GraphicRequest& fit = {});
  /// Lettering or an SVG, as data or else as a drawing, with so much room round it.
  FieldSource graphic(const std::string& name, bool as_data, double inset = 0);
  /// A start that is a graphic is drawn so, for an output of this size.
  static GraphicRequest fitted_start(const LayoutRequest& layout);
  /// Empty unless the name is that of a video, or a pattern of numbered pictures.
  std::function<std::unique_ptr<MapFrames>()> frames_named(const std::string& path);

  /// As 8-bit RGB over white, with pixels left out evenly if there are over a few million.
  std::shared_ptr<const StartPicture> read_start(const std::string& path,
                                                 const GraphicRequest& fit);

  /// At most `count`, and none if it does not fit.
  std::vector<Colour> read_colours(const std::string& path, int count);

  std::vector<NamedCurve> read_curves(const std::string& path);

  /// For a file that a flag names and reads by itself. Returns its path.
  std::string noted(const std::string& name);
  /// The same for --sound, which only a command line can give, and so is never forbidden.
  std::string sound(const std::string& name);
  /// For a layer's input, which is read again for each picture. Throws if it cannot be opened.
  NamedPictures::mapped_type input(const std::string& name, const Decoding& decoding);
  /// Counts what a layer's flags have read, as if this had.
  void add(const MapReader& other);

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
  /// Whether one counts seconds or listens, so that the rate of frames decides them.
  bool follows_clock = false;
  /// What fields listen to.
  std::set<Pitches> heard;

 private:
  void require_allowed() const;
  [[nodiscard]] NamedPictures::mapped_type opener_of(const std::string& name);

  [[nodiscard]] std::unique_ptr<RowSource> open(const std::string& name, const Decoding& decoding) {
    return opener_of(name)(decoding);
  }
  /// `reduce` makes the map, if that fits the budget.
  std::shared_ptr<const ToneMap> read_grey(const std::string& path, int64_t most,
                                           const GraphicRequest& fit,
                                           const std::function<ToneMap(RowSource&)>& reduce);

  NamedPictures pictures_;
  std::function<std::string(const std::string&)> locate_;
  std::string font_file_;
  bool has_lettering_ = false;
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
