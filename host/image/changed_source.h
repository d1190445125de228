#pragma once

#include <memory>
#include <utility>
#include <vector>

#include "image/picture.h"

namespace morphogen::inline image {

/// A source's rows under another format of the same size and depth. `change(in, out)` makes each
/// pixel from the source's, and is given samples of 8 or 16 bits.
template <class Change>
std::unique_ptr<RowSource> changed_source(std::unique_ptr<RowSource> source, PictureFormat format,
                                          Change change) {
  class Changed final : public RowSource {
   public:
    Changed(std::unique_ptr<RowSource> from, PictureFormat to, Change how)
        : source_(std::move(from)), format_(std::move(to)), change_(std::move(how)) {}

    [[nodiscard]] const PictureFormat& format() const override { return format_; }
    [[nodiscard]] int64_t footprint() const override {
      return source_->footprint() + static_cast<int64_t>(source_->format().row_bytes());
    }

    void read(uint8_t* row) override {
      row_.resize(divide_up<size_t>(source_->format().row_bytes(), 2));
      source_->read(reinterpret_cast<uint8_t*>(row_.data()));
      const auto change_all = [this](const auto* in, auto* out) {
        const int64_t stride = source_->format().channels;
        for (int64_t x = 0; x < format_.size.width; ++x)
          change_(in + x * stride, out + x * format_.channels);
      };
      if (format_.depth == 8) change_all(reinterpret_cast<const uint8_t*>(row_.data()), row);
      if (format_.depth == 16) change_all(row_.data(), reinterpret_cast<uint16_t*>(row));
    }

   private:
    std::unique_ptr<RowSource> source_;
    PictureFormat format_;
    Change change_;
    std::vector<uint16_t> row_;
  };
  return std::make_unique<Changed>(std::move(source), std::move(format), std::move(change));
}

}  // namespace morphogen::inline image
