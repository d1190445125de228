#pragma once

#include <cstdint>
#include <vector>

#include "filters/field.h"
#include "image/picture.h"
#include "image/planes.h"

namespace morphogen::inline image {

/// Turns a source's rows into tones: one plane of grey (Rec. 601 luma, or with `linear` Rec. 709
/// luminance), or one for each of its colours. An ink's tone is dark where there is much of it.
/// Transparency is laid over white.
class ToneReader final : public PlaneSource {
 public:
  /// `linear` undoes the sRGB curve.
  ToneReader(RowSource& source, bool linear);

  [[nodiscard]] int64_t footprint() const override;
  void read(std::span<const Plane> channels, Range rows) override;
  /// Reads the rest, so that a damaged file is noticed wherever the damage is.
  void finish() override;

 private:
  void convert(std::span<const Plane> channels, int y) const;
  template <class Sample>
  void convert_samples(std::span<const Plane> channels, int y) const;

  RowSource& source_;
  std::vector<int16_t> tones_;  ///< For each value of a sample.
  bool linear_;
  std::vector<uint16_t> row_;
  int next_row_ = 0;
};

/// A source's rows as they are.
class SampleReader final : public PlaneSource {
 public:
  explicit SampleReader(RowSource& source) : source_(source) {}

  void read(std::span<const Plane> planes, Range rows) override {
    for (; next_row_ < rows.end; ++next_row_)
      source_.read(planes[0].as<uint8_t>().row(std::max(next_row_, rows.begin)));
  }
  /// Reads the rest, so that a damaged file is noticed wherever the damage is.
  void finish() override {
    std::vector<uint8_t> row(source_.format().row_bytes());
    for (; next_row_ < source_.format().size.height; ++next_row_) source_.read(row.data());
  }

 private:
  RowSource& source_;
  int next_row_ = 0;
};

/// Each of a source's channels as tones, its alpha too.
class ChannelReader : public PlaneSource {
 public:
  explicit ChannelReader(RowSource& source)
      : source_(source), row_(divide_up<size_t>(source.format().row_bytes(), 2)) {}

  void read(std::span<const Plane> planes, Range rows) override {
    std::vector<int16_t*> starts(planes.size());
    for (int y = rows.begin; y < rows.end; ++y) {
      for (size_t c = 0; c < planes.size(); ++c) starts[c] = planes[c].row(y);
      read_row(y, starts, planes.front().width);
    }
  }

  void read_row(int y, std::span<int16_t* const> channels, int width) {
    auto* bytes = reinterpret_cast<uint8_t*>(row_.data());
    const auto count = std::ssize(channels);
    for (; next_row_ <= y; ++next_row_) source_.read(bytes);
    for (int c = 0; c < count; ++c) {
      int16_t* out = channels[c];
      if (source_.format().depth == 8) {
        for (int x = 0; x < width; ++x) out[x] = static_cast<int16_t>(64 * bytes[x * count + c]);
      } else {
        for (int x = 0; x < width; ++x)
          out[x] = static_cast<int16_t>((64 * row_[x * count + c] + 128) / 257);
      }
    }
  }

 private:
  RowSource& source_;
  std::vector<uint16_t> row_;
  int next_row_ = 0;
};

/// The size of the map that `read_tone_map` makes.
Size tone_map_size(Size source, int64_t most);

/// Makes such a map from rows of tones.
class MapReducer {
 public:
  MapReducer(Size source, int64_t most);

  void add(const int16_t* row);
  /// Once all the rows have been added.
  [[nodiscard]] ToneMap take() { return std::move(map_); }

 private:
  int factor_;
  ToneMap map_;
  std::vector<int32_t> sums_;  ///< Down each column.
  int rows_ = 0;
};

/// The whole of a source as grey, averaged down by a whole factor to at most `most` pixels.
ToneMap read_tone_map(RowSource& source, int64_t most);

}  // namespace morphogen::inline image
