#pragma once

#include <memory>
#include <vector>

#include "image/picture.h"

namespace morphogen::inline image {

/// The format in which an UnpackingSink passes a picture on.
PictureFormat unpacked_format(const PictureFormat& format);

/// Passes on two-level and palette pictures as 8-bit grey or RGB, and others as they are.
class UnpackingSink final : public SinkFilter {
 public:
  using SinkFilter::SinkFilter;

  void begin(const PictureFormat& format) override;
  [[nodiscard]] int64_t footprint() const override { return sink_.footprint() + std::ssize(row_); }
  void write(const uint8_t* row) override;

 private:
  PictureFormat given_;
  std::vector<uint8_t> row_;
};

}  // namespace morphogen::inline image
