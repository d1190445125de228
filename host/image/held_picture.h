#pragma once

#include "image/raster.h"

namespace morphogen::inline image {

/// A frame of a sequence, in which each block of pixels stays as it was until it has really
/// changed.
class HeldPicture final : public RowSource {
 public:
  /// `held` lasts from frame to frame. `threshold` is a share of the full range.
  HeldPicture(RowSource& source, Raster& held, double threshold, bool afresh);

  [[nodiscard]] const PictureFormat& format() const override { return source_.format(); }
  [[nodiscard]] int64_t footprint() const override;
  void read(uint8_t* row) override;

 private:
  void update(Range rows);
  template <class Sample>
  [[nodiscard]] bool has_changed(Rect block) const;

  RowSource& source_;
  Raster& held_;
  double threshold_;
  bool afresh_;
  Raster band_;  ///< The source's rows, for a row of blocks.
  int next_row_ = 0;
};

}  // namespace morphogen::inline image
