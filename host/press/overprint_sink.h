#pragma once

#include <cstdint>
#include <vector>

#include "image/picture.h"

namespace morphogen::inline press {

/// Turns amounts of spot inks into the print that they would make: RGB, with alpha if there is no
/// paper. Any other picture passes through.
class OverprintSink final : public SinkFilter {
 public:
  using SinkFilter::SinkFilter;

  void begin(const PictureFormat& format) override;
  [[nodiscard]] int64_t footprint() const override {
    return sink_.footprint() + 2 * std::ssize(row_);
  }
  void write(const uint8_t* row) override;

 private:
  template <class Sample>
  void print_pixel(const Sample* amounts, Sample* out) const;
  template <class Sample>
  void print_row(const Sample* amounts);

  PictureFormat format_;
  Inking inking_;
  std::vector<Colour> layers_;
  std::vector<uint16_t> row_;
};

}  // namespace morphogen::inline press
