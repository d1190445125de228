#pragma once

#include <cstdint>
#include <memory>
#include <mutex>
#include <span>
#include <vector>

#include "filters/axis.h"
#include "image/picture.h"
#include "image/scratch/scratch_image.h"

namespace morphogen::inline image {

/// A scratch image's rows, for threads that work their way down it together. It reads blocks of
/// rows, and keeps the last few.
class ScratchRows {
 public:
  explicit ScratchRows(const ScratchImage& image);
  static int64_t footprint(Size size, int pixel_bytes);

  [[nodiscard]] Size size() const { return image_.size(); }
  [[nodiscard]] int pixel_bytes() const { return image_.pixel_bytes(); }
  [[nodiscard]] std::shared_ptr<const uint8_t> row(int y) const;

 private:
  struct Block {
    int first = 0;
    std::once_flag loaded;
    std::vector<uint8_t> bytes;
  };

  const ScratchImage& image_;
  int block_rows_;
  mutable std::mutex mutex_;
  mutable std::vector<std::shared_ptr<Block>> blocks_;  ///< The last used comes last.
};

/// One output row of `down`, from interleaved 8-bit or 16-bit samples: sums at 16 bits and
/// kAxisBits more. They last until this thread's next call.
std::span<const int32_t> resampled_down(const ScratchRows& rows, int depth, const Axis& down,
                                        int y);

/// Resamples interleaved 8-bit or 16-bit samples to 16 bits, one row at a time. An axis that reads
/// beyond the image finds it repeated.
class RowResampler {
 public:
  RowResampler(const ScratchRows& rows, int depth, Axis across, Axis down);

  /// Any thread may call it.
  void row(int y, uint16_t* out) const;

 private:
  const ScratchRows& rows_;
  int depth_;
  int channels_;
  Axis across_;
  Axis down_;
  int before_;  ///< How far `across_` reads beyond each end.
  int after_;
};

/// A picture in a scratch image, which can be read again and again.
class ScratchSource final : public RowSource {
 public:
  ScratchSource(const PictureFormat& format, const Spill& spill)
      : format_(format),
        image_(format.size, format.channels * format.depth / 8, format.size.width, spill) {}

  static int64_t footprint(const PictureFormat& format, const Spill& spill) {
    return ScratchImage::footprint(format.size, format.channels * format.depth / 8, spill);
  }

  [[nodiscard]] ScratchImage& image() { return image_; }
  /// For another picture of the same size and samples.
  void reuse(const PictureFormat& format) {
    format_ = format;
    next_row_ = 0;
  }
  RowSource& rewound() {
    next_row_ = 0;
    return *this;
  }

  [[nodiscard]] const PictureFormat& format() const override { return format_; }
  [[nodiscard]] int64_t footprint() const override { return 0; }
  void read(uint8_t* row) override {
    image_.read({{0, format_.size.width}, {next_row_, next_row_ + 1}}, row, 0);
    ++next_row_;
  }

 private:
  PictureFormat format_;
  ScratchImage image_;
  int next_row_ = 0;
};

/// Copies the whole of a source to a scratch image whose pixels are the source's.
void copy_to_scratch(RowSource& source, ScratchImage& image);

}  // namespace morphogen::inline image
