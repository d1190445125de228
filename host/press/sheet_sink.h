// Puts a part of a picture on its sheet.
#pragma once

#include <vector>

#include "press/sheet_plan.h"

namespace morphogen::inline press {

/// Where the picture ends, the bleed is its mirror image.
class SheetSink final : public SinkFilter {
 public:
  /// It is given the part `given` of the picture, which holds all that the plan shows. With `rows`
  /// it passes on only those of the sheet.
  SheetSink(RowSink& sink, SheetPlan plan, Rect given, std::optional<Range> rows = {})
      : SinkFilter(sink), plan_(std::move(plan)), given_area_(given), only_rows_(rows) {}

  void begin(const PictureFormat& format) override;
  [[nodiscard]] int64_t footprint() const override;
  void write(const uint8_t* row) override;

 private:
  /// The given row that a row of the sheet shows, if any does.
  [[nodiscard]] std::optional<int> source_of(int y) const;
  void lay_out(const uint8_t* given, uint8_t* out) const;
  void pass_on(const uint8_t* row);

  SheetPlan plan_;
  Rect given_area_;
  std::optional<Range> only_rows_;
  PictureFormat given_;
  PictureFormat page_;
  Rect bled_;     ///< The trim and the bleed, among the given samples and beyond them.
  int slug_ = 0;  ///< In samples; outlines have none.
  Range rows_left_;
  int rows_given_ = 0;
  std::vector<uint8_t> bare_;
  std::vector<uint8_t> marked_;
  int rows_held_ = 1;
  std::vector<std::vector<uint8_t>> held_;  ///< The last rows, laid out, for the mirror.
};

}  // namespace morphogen::inline press
