#pragma once

#include <cstdint>
#include <vector>

#include "image/picture.h"
#include "image/planes.h"

namespace morphogen {

/// The colours that a grey result's black and white become.
struct Inks {
  Colour ink = kBlackColour;
  Colour paper = kWhiteColour;

  bool operator==(const Inks&) const = default;
};

/// What the file holds for these planes.
PictureFormat inked_format(PictureFormat format, Inks inks);

/// Turns drawn planes into a sink's rows: one plane into grey, or ink on paper; three into RGB;
/// four into CMYK. Two-level colour goes out with a palette.
class Inker final : public PlaneSink {
 public:
  /// `planes` says how many there are, and their size, depth and resolution. Begins the sink.
  Inker(RowSink& sink, const PictureFormat& planes, Inks inks);

  [[nodiscard]] int64_t footprint() const override;
  void write(std::span<const BytePlane> channels, Range rows) override;

 private:
  void index_row(std::span<const BytePlane> channels, int y);
  template <class Sample>
  void colour_row(std::span<const BytePlane> channels, int y);

  RowSink& sink_;
  PictureFormat format_;
  Inks inks_;
  std::vector<uint16_t> row_;
};

}  // namespace morphogen
