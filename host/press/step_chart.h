#pragma once

#include "image/picture.h"

namespace morphogen::inline press {

/// Patches from 0% to 100% in steps of 5, each labelled with its coverage, in a block for each ink.
/// Its samples are amounts of ink.
class StepChart final : public RowSource {
 public:
  /// The chart's width and height, in patches' pitches.
  static std::pair<double, double> extent(int inks);

  /// It is as large as fits, at the top left.
  StepChart(Size size, const Inking& inking, bool cmyk);

  [[nodiscard]] const PictureFormat& format() const override { return format_; }
  void read(uint8_t* row) override;

 private:
  PictureFormat format_;
  double pitch_;  ///< In pixels.
  int next_row_ = 0;
};

}  // namespace morphogen::inline press
