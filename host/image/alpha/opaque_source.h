#pragma once

#include <vector>

#include "image/picture.h"

namespace morphogen::inline image {

/// A source as RGB, with its transparency laid over a colour.
class OpaqueSource final : public RowSource {
 public:
  OpaqueSource(RowSource& source, Colour paper);

  [[nodiscard]] const PictureFormat& format() const override { return format_; }
  [[nodiscard]] int64_t footprint() const override {
    return source_.footprint() + 2 * std::ssize(row_);
  }
  void read(uint8_t* row) override;

 private:
  template <class Sample>
  void convert(Sample* out) const;

  RowSource& source_;
  PictureFormat format_;
  Colour paper_;
  std::vector<uint16_t> row_;
};

}  // namespace morphogen::inline image
