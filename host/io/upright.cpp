#include "io/upright.h"

#include <algorithm>
#include <optional>
#include <vector>

namespace morphogen::inline io {
namespace {

/// Rows are stored, and come out, this many at a time.
constexpr int kTurnedRows = 32;

class UprightSource final : public RowSource {
 public:
  UprightSource(std::unique_ptr<RowSource> source, int orientation, Spill spill)
      : source_(std::move(source)),
        spill_(std::move(spill)),
        stored_(source_->format().size),
        format_(source_->format()),
        pixel_bytes_(format_.channels * format_.depth / 8),
        transposed_(orientation >= 5),
        columns_reversed_(orientation == 2 || orientation == 3 || orientation >= 7),
        rows_reversed_(orientation == 3 || orientation == 4 || orientation == 6 ||
                       orientation == 7) {
    if (!transposed_) return;
    format_.size = {stored_.height, stored_.width};
    format_.dpi *= format_.pixel_aspect;
    format_.pixel_aspect = 1 / format_.pixel_aspect;
  }

  [[nodiscard]] const PictureFormat& format() const override { return format_; }

  [[nodiscard]] int64_t footprint() const override {
    return source_->footprint() + ScratchImage::footprint(stored_, pixel_bytes_, spill_) +
           int64_t{kTurnedRows} * pixel_bytes_ * std::max(stored_.width, stored_.height);
  }

  void read(uint8_t* row) override {
    if (!image_) store();
    // A line is a row of the stored picture, or if it is transposed a column.
    const int y = next_row_++;
    const int line =
        (transposed_ ? columns_reversed_ : rows_reversed_) ? format_.size.height - 1 - y : y;
    if (line < lines_.begin || line >= lines_.end) fetch(line - line % kTurnedRows);
    const int width = format_.size.width;
    const bool backwards = transposed_ ? rows_reversed_ : columns_reversed_;
    for (int x = 0; x < width; ++x) {
      const size_t along = backwards ? width - 1 - x : x;
      const size_t index = transposed_ ? along * lines_.size() + (line - lines_.begin)
                                       : size_t{1} * (line - lines_.begin) * width + along;
      std::copy_n(&block_[index * pixel_bytes_], pixel_bytes_, row + size_t{1} * x * pixel_bytes_);
    }
  }

 private:
  void store() {
    image_.emplace(stored_, pixel_bytes_, transposed_ ? kTurnedRows : stored_.width, spill_);
    block_.resize(size_t{kTurnedRows} * pixel_bytes_ * std::max(stored_.width, stored_.height));
    const size_t row_bytes = source_->format().row_bytes();
    for_each_tile(whole(stored_), {stored_.width, kTurnedRows}, [&](Rect band) {
      for (int i = 0; i < band.rows.size(); ++i) source_->read(&block_[i * row_bytes]);
      image_->write(band, block_.data(), row_bytes);
    });
  }

  void fetch(int first) {
    lines_ = Range{first, first + kTurnedRows}.clipped(format_.size.height);
    const Range all{0, format_.size.width};
    const Rect area = transposed_ ? Rect{lines_, all} : Rect{all, lines_};
    image_->read(area, block_.data(), size_t{1} * area.columns.size() * pixel_bytes_);
  }

  std::unique_ptr<RowSource> source_;
  Spill spill_;
  Size stored_;
  PictureFormat format_;
  int pixel_bytes_;
  bool transposed_;
  bool columns_reversed_;
  bool rows_reversed_;
  std::optional<ScratchImage> image_;
  std::vector<uint8_t> block_;
  Range lines_;
  int next_row_ = 0;
};

}  // namespace

std::unique_ptr<RowSource> upright(std::unique_ptr<RowSource> source, int orientation,
                                   const Spill& spill) {
  if (orientation < 2 || orientation > 8) return source;
  return std::make_unique<UprightSource>(std::move(source), orientation, spill);
}

}  // namespace morphogen::inline io
