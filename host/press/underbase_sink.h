// The white that is printed first on a dark cloth.
#pragma once

#include <vector>

#include "image/picture.h"

namespace morphogen::inline press {

/// Puts an underbase before a picture's inks: all that any of them covers, less a rim as wide as
/// the choke. Beyond the picture there is no ink.
///
/// It must see the inks as they are once specks have been removed. That is sequential and follows
/// all stages, so this cannot be one.
class UnderbaseSink final : public SinkFilter {
 public:
  /// `choke` is in samples. With `knocks_out`, an ink is left out where a later one would hide it.
  UnderbaseSink(RowSink& sink, int choke, bool knocks_out)
      : SinkFilter(sink), choke_(choke), knocks_out_(knocks_out) {}

  void begin(const PictureFormat& format) override;
  [[nodiscard]] int64_t footprint() const override;
  void write(const uint8_t* row) override;

 private:
  struct Row {
    std::vector<uint16_t> inks;  ///< As they were given.
    std::vector<uint16_t>
        covered;  ///< The most of any ink, with the choke's width of none at each end.
  };

  template <class Sample>
  void take(const Sample* inks);
  template <class Sample>
  void pass_on(int y);
  [[nodiscard]] std::vector<uint16_t> choked(int y, Range columns) const;
  [[nodiscard]] size_t place_of(int y) const { return y % rows_.size(); }

  int choke_;
  bool knocks_out_;
  PictureFormat given_;
  std::vector<Row> rows_;
  std::vector<uint16_t> out_;
  int rows_given_ = 0;
};

}  // namespace morphogen::inline press
