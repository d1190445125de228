#pragma once

#include <cstdint>
#include <vector>

#include "filters/row_inking.h"
#include "image/picture.h"
#include "image/planes.h"

namespace morphogen::inline image {

/// The colours that a grey result's black and white become, or spot inks in place of its black.
struct Inks {
  Colour ink = kBlackColour;
  std::optional<Colour> paper = kWhiteColour;
  std::vector<Ink> spots{};
  bool underbase = false;

  bool operator==(const Inks&) const = default;
};

/// What so many planes are printed with. Red, green and blue count as inks that take them away.
Inking inking_of(const Inks& inks, int planes);

/// What the file holds for these planes.
PictureFormat inked_format(PictureFormat format, const Inks& inks);

/// How they become that, if they have 8 or 16 bits.
RowInking row_inking(const PictureFormat& planes, const Inks& inks);

/// Where no stage has done so, turns drawn planes into a sink's rows: one plane into grey, or ink
/// on paper; three into RGB; four into CMYK. Two-level colour goes out with a palette. Spot inks,
/// an ink without paper and outlines go out as amounts of ink.
class Inker final : public PlaneSink {
 public:
  /// `planes` says how many there are, and their size, depth and resolution. Begins the sink.
  Inker(RowSink& sink, const PictureFormat& planes, const Inks& inks);

  [[nodiscard]] int64_t footprint() const override;
  void write(std::span<const BytePlane> channels, Range rows) override;

 private:
  void index_row(std::span<const BytePlane> channels, int y);
  void solid_row(std::span<const BytePlane> channels, int y);

  RowSink& sink_;
  PictureFormat format_;
  RowInking inking_;
  std::vector<uint16_t> row_;
};

}  // namespace morphogen::inline image
