#include "preview/sinks/reducer.h"

#include <cmath>

#include "image/unpacking_sink.h"

namespace morphogen::preview {
namespace {

class Reducer final : public RowSink {
 public:
  Reducer(Raster& result, int factor) : result_(result), factor_(factor) {}

  void begin(const PictureFormat& format) override {
    given_ = format;
    channels_ = format.channels - (format.cmyk ? 1 : 0);
    result_.format = {
        {divide_up(format.size.width, factor_), divide_up(format.size.height, factor_)}, channels_};
    result_.bytes.clear();
    result_.bytes.reserve(result_.format.bytes());
    shown_.resize(static_cast<size_t>(format.size.width) * format.channels);
    columns_.assign(static_cast<size_t>(format.size.width) * channels_, 0);
  }

  void write(const uint8_t* row) override {
    const uint8_t* samples = shown(row);
    const size_t count = columns_.size();
    if (factor_ == 1) {
      result_.bytes.insert(result_.bytes.end(), samples, samples + count);
      return;
    }
    if (given_.has_alpha()) samples = multiplied_by_alpha(samples);
    uint32_t* columns = columns_.data();
    for (size_t i = 0; i < count; ++i) columns[i] += samples[i];
    if (++rows_ == factor_) flush();
  }

  void finish() override {
    if (rows_ > 0) flush();
  }

 private:
  /// With 8 bits, and light in place of inks.
  const uint8_t* shown(const uint8_t* row) {
    if (given_.depth == 16) {
      const auto* deep = reinterpret_cast<const uint16_t*>(row);
      for (size_t i = 0; i < shown_.size(); ++i) shown_[i] = (deep[i] + 128) / 257;
      row = shown_.data();
    }
    if (!given_.cmyk) return row;
    uint8_t* to = shown_.data();
    for (int x = 0; x < given_.size.width; ++x, row += given_.channels) {
      const int light = 255 - row[3];
      for (int c = 0; c < 3; ++c) *to++ = (255 - row[c]) * light / 255;
      if (given_.has_alpha()) *to++ = row[4];
    }
    return shown_.data();
  }

  const uint8_t* multiplied_by_alpha(const uint8_t* samples) {
    for (size_t pixel = 0; pixel < columns_.size(); pixel += channels_) {
      const int alpha = shown_[pixel + channels_ - 1] = samples[pixel + channels_ - 1];
      for (int c = 0; c < channels_ - 1; ++c)
        shown_[pixel + c] = (samples[pixel + c] * alpha + 127) / 255;
    }
    return shown_.data();
  }

  void flush() {
    const size_t first = result_.bytes.size();
    result_.bytes.resize(first + result_.format.row_bytes());
    uint8_t* to = &result_.bytes[first];
    for (int x = 0; x < given_.size.width; x += factor_, to += channels_) {
      const int width = std::min(factor_, given_.size.width - x);
      const float share = 1 / (static_cast<float>(width) * static_cast<float>(rows_));
      for (int c = 0; c < channels_; ++c) {
        int64_t sum = 0;
        for (int i = 0; i < width; ++i) sum += columns_[static_cast<size_t>(x + i) * channels_ + c];
        to[c] = static_cast<uint8_t>(static_cast<int>(static_cast<float>(2 * sum) * share + 1) / 2);
      }
      if (given_.has_alpha()) divide_by_alpha(to, channels_ - 1);
    }
    std::fill(columns_.begin(), columns_.end(), 0);
    rows_ = 0;
  }

  Raster& result_;
  int factor_;
  PictureFormat given_;
  int channels_ = 0;
  std::vector<uint8_t> shown_;
  std::vector<uint32_t> columns_;  ///< Sums down the rows so far.
  int rows_ = 0;
};

}  // namespace

std::unique_ptr<RowSink> reduce_into(Raster& result, int factor) {
  return std::make_unique<UnpackingSink>(std::make_unique<Reducer>(result, factor));
}

Raster reduced(const Raster& picture, Rect part, int factor) {
  Raster result;
  Reducer reducer(result, factor);
  const int channels = picture.format.channels;
  reducer.begin({{part.columns.size(), part.rows.size()}, channels});
  for (int y = part.rows.begin; y < part.rows.end; ++y)
    reducer.write(picture.row(y) + static_cast<size_t>(part.columns.begin) * channels);
  reducer.finish();
  return result;
}

int factor_for(Size size, int64_t most_pixels) {
  return static_cast<int>(
      std::ceil(std::sqrt(static_cast<double>(size.area()) / static_cast<double>(most_pixels))));
}

}  // namespace morphogen::preview
