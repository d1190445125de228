#pragma once

#include <functional>
#include <vector>

#include "image/picture.h"

namespace morphogen::inline image {

/// Gives a picture of 8 or 16 bits an alpha channel, or multiplies the one that it has.
class AlphaSink final : public SinkFilter {
 public:
  /// Fills a row's alphas, out of 65535.
  using Alphas = std::function<void(int y, uint16_t* alphas)>;

  AlphaSink(RowSink& sink, Alphas alphas) : SinkFilter(sink), fill_(std::move(alphas)) {}

  [[nodiscard]] bool wants_level_set() const override { return false; }
  [[nodiscard]] bool wants_inks() const override { return false; }
  void begin(const PictureFormat& format) override {
    given_ = format;
    PictureFormat joined = format;
    joined.channels = format.colours() + 1;
    row_.resize(divide_up<size_t>(joined.row_bytes(), 2));
    alphas_.resize(format.size.width);
    sink_.begin(joined);
  }

  [[nodiscard]] int64_t footprint() const override {
    return sink_.footprint() + 16 * std::ssize(row_);
  }

  void write(const uint8_t* row) override {
    fill_(next_row_++, alphas_.data());
    if (given_.depth == 8) join(row);
    if (given_.depth == 16) join(reinterpret_cast<const uint16_t*>(row));
    sink_.write(reinterpret_cast<const uint8_t*>(row_.data()));
  }

 private:
  template <class Sample>
  void join(const Sample* in) {
    constexpr uint32_t kFull = (1U << (8 * sizeof(Sample))) - 1;
    const int colours = given_.colours();
    auto* out = reinterpret_cast<Sample*>(row_.data());
    for (const uint32_t alpha : alphas_) {
      out = std::copy_n(in, colours, out);
      *out++ =
          static_cast<Sample>((alpha * (given_.has_alpha() ? in[colours] : kFull) + 32767) / 65535);
      in += given_.channels;
    }
  }

  Alphas fill_;
  PictureFormat given_;
  std::vector<uint16_t> alphas_;
  std::vector<uint16_t> row_;
  int next_row_ = 0;
};

}  // namespace morphogen::inline image
