// A picture held whole: a frame of a sequence.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "image/picture.h"

namespace morphogen::inline image {

struct Raster {
  PictureFormat format;
  std::vector<uint8_t> bytes{};

  /// Keeps the buffer if it is large enough.
  void reshape(const PictureFormat& new_format) {
    format = new_format;
    bytes.resize(format.row_bytes() * format.size.height);
  }
  [[nodiscard]] uint8_t* row(int y) { return &bytes[format.row_bytes() * y]; }
  [[nodiscard]] const uint8_t* row(int y) const { return &bytes[format.row_bytes() * y]; }

  void read_from(RowSource& source) {
    reshape(source.format());
    for (int y = 0; y < format.size.height; ++y) source.read(row(y));
  }

  void write_to(RowSink& sink) const {
    sink.begin(format);
    for (int y = 0; y < format.size.height; ++y) sink.write(row(y));
    sink.finish();
  }
};

class RasterSource final : public RowSource {
 public:
  explicit RasterSource(const Raster& raster) : raster_(raster) {}
  [[nodiscard]] const PictureFormat& format() const override { return raster_.format; }
  void read(uint8_t* row) override {
    std::copy_n(raster_.row(next_row_++), format().row_bytes(), row);
  }

 private:
  const Raster& raster_;
  int next_row_ = 0;
};

/// It takes its memory at the first row, so that a budget can refuse it first.
class RasterSink final : public RowSink {
 public:
  explicit RasterSink(Raster& raster) : raster_(raster) {}

  void begin(const PictureFormat& format) override { format_ = format; }
  [[nodiscard]] int64_t footprint() const override { return format_.bytes(); }
  void write(const uint8_t* row) override {
    if (next_row_ == 0) raster_.reshape(format_);
    std::copy_n(row, format_.row_bytes(), raster_.row(next_row_++));
  }
  void finish() override {}

 private:
  Raster& raster_;

  PictureFormat format_;
  int next_row_ = 0;
};

}  // namespace morphogen::inline image
