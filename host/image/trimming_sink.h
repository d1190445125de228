#pragma once

#include <vector>

#include "image/picture.h"

namespace morphogen::inline image {

/// Passes on only a part of the picture that it is given.
class TrimmingSink final : public SinkFilter {
 public:
  TrimmingSink(RowSink& sink, Rect part) : SinkFilter(sink), part_(part) {}

  void begin(const PictureFormat& format) override;
  [[nodiscard]] int64_t footprint() const override { return sink_.footprint() + std::ssize(row_); }
  void write(const uint8_t* row) override;

 private:
  Rect part_;
  int bits_in_pixel_ = 0;
  size_t given_bytes_ = 0;
  int next_row_ = 0;
  std::vector<uint8_t> row_;
};

}  // namespace morphogen::inline image
