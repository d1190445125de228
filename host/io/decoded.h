#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "image/raster.h"
#include "io/cicp.h"

namespace morphogen {

/// A picture as its file stores it, with what is needed to show it.
struct Decoded {
  /// Those of a moving picture run on from one frame into the next.
  std::unique_ptr<RowSource> rows;
  std::vector<uint8_t> profile{};  ///< ICC; empty for sRGB.
  Cicp colour{};                   ///< Counts where there is no profile.
  int orientation = 1;             ///< As EXIF numbers them.
  std::string recipe{};            ///< Empty unless morphogen wrote the file.
  std::vector<double> seconds{};   ///< How long each frame is shown. A still has at most one.

  [[nodiscard]] bool moves() const { return seconds.size() > 1; }
};

/// The rows of a library that decodes only whole pictures. It decodes at the first row of each, so
/// that a budget can refuse it first.
class WholePictures final : public RowSource {
 public:
  /// Fills a raster that has the format and holds the frame before, or zeros.
  using Decode = std::function<void(Raster&)>;

  /// The library itself takes `other_bytes`.
  WholePictures(const PictureFormat& format, int64_t other_bytes, Decode decode)
      : raster_{format}, other_bytes_(other_bytes), decode_(std::move(decode)) {}

  [[nodiscard]] const PictureFormat& format() const override { return raster_.format; }
  [[nodiscard]] int64_t footprint() const override { return format().bytes() + other_bytes_; }

  void read(uint8_t* row) override {
    if (next_row_ == 0) {
      raster_.reshape(format());
      decode_(raster_);
    }
    std::copy_n(raster_.row(next_row_), format().row_bytes(), row);
    next_row_ = (next_row_ + 1) % format().size.height;
  }

 private:
  Raster raster_;
  int64_t other_bytes_;
  Decode decode_;
  int next_row_ = 0;
};

/// A pixel's width over its height, from a file's resolutions. Programs round the two differently,
/// and some write nonsense, so a ratio very near 1 or very far from it counts as 1.
inline double pixel_aspect_of(double across, double down) {
  const double aspect = down / across;
  return (aspect > 0.125 && aspect < 0.995) || (aspect > 1.005 && aspect < 8) ? aspect : 1;
}

/// Browsers show a frame that asks for a hundredth of a second or less for a tenth.
inline double shown_seconds(double asked) {
  return asked > 0.0101 ? asked : 0.1;
}

/// What is stored beside a picture's pixels, and how.
struct Encoding {
  std::string recipe{};
  std::vector<uint8_t> profile{};  ///< The press's, for CMYK.
  int quality = 92;                ///< For JPEG.
  std::string scratch{};           ///< The folder for what must wait its turn in the file.
};

/// Every recipe that morphogen writes starts with this.
inline constexpr std::string_view kRecipeHeading = "# morphogen recipe";

}  // namespace morphogen
