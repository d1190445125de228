#pragma once

#include <vector>

#include "image/layout.h"
#include "image/picture.h"
#include "image/planes.h"

namespace morphogen::inline image {

/// A layout's region in red, green and blue, coded as the sink wants it.
PictureFormat rgb_format(const Layout& layout, int depth, const RowSink& sink);

/// Gives a sink the rows that `output_rows` has made for it. Two-level RGB comes with 8 bits, and
/// goes on with a palette.
class RowWriter final : public PlaneSink {
 public:
  /// Begins the sink. In rows that are not coded, the picture begins at `first_column`.
  RowWriter(RowSink& sink, const PictureFormat& format, int first_column);

  [[nodiscard]] int64_t footprint() const override {
    return sink_.footprint() + std::ssize(indices_);
  }
  void write(std::span<const BytePlane> planes, Range rows) override;

 private:
  RowSink& sink_;
  int width_;
  size_t first_byte_;
  std::vector<uint8_t> indices_;
};

}  // namespace morphogen::inline image
