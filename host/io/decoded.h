#pragma once

#include <cmath>
#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "core/notice.h"
#include "image/raster.h"
#include "io/colour.h"
#include "io/metadata/cicp.h"
#include "io/metadata/exif.h"

namespace morphogen::inline io {

enum class VideoDecoder : uint8_t { usual, nvdec };

/// How lettering or an SVG is to be drawn.
struct GraphicRequest {
  std::string font_file{};  ///< Empty for the usual font.
  /// In pixels; a side may be 0. It is drawn at least so large, in its own shape.
  Size size{};
  bool fits = false;  ///< If so, it is fitted into that size instead. Lettering always is.
  double inset = 0;   ///< The room that is left round it, in shorter sides.
};

/// How a picture is wanted.
struct Decoding {
  std::string scratch{};  ///< The folder for an interlaced or turned picture that is large.
  bool cmyk = false;      ///< Otherwise it comes as sRGB.
  Profile press{};
  bool ignore_profile = false;
  Colour backdrop = kWhiteColour;  ///< What its transparency will be laid over.
  std::optional<int>
      page{};  ///< From 0. Without it the first is read, with a notice if there are more.
  Notice notice = ignore_notice;
  bool may_use_ffmpeg = true;
  VideoDecoder video_decoder = VideoDecoder::usual;
  /// It is a map. Its numbers come as they are stored, with no profile or curve applied.
  bool as_data = false;
  /// Floating point that is far from 0 to 1 is stretched to that. Otherwise it is refused.
  bool stretches = false;
  /// If not empty, a picture whose profile is not sRGB's comes in this RGB.
  Profile working{};
  GraphicRequest graphic{};

  static Decoding of_map(const std::string& scratch) {
    return {.scratch = scratch, .ignore_profile = true, .as_data = true, .stretches = true};
  }
};

/// What a picture's last channel has done to its colours.
enum class AlphaKind : uint8_t {
  straight,    ///< Nothing.
  multiplied,  ///< They are stored as if laid over black.
  unused,      ///< It is not transparency at all.
};

/// A picture as its file stores it, with all that the file says of it. A reader only fills this in;
/// `as_shown` decides what it comes to.
struct Decoded {
  /// Those of a moving picture run on from one frame into the next.
  std::unique_ptr<RowSource> rows;
  Profile profile{};  ///< ICC; empty for sRGB.
  Cicp colour{};
  int orientation = 1;  ///< As EXIF numbers them.
  Exif exif{};          ///< Counts for what the file says in no other way.
  /// In place of the rows' own, where their decoder cannot tell.
  std::optional<Resolution> resolution{};
  AlphaKind alpha = AlphaKind::straight;
  bool lab = false;          ///< The three colours are CIE Lab, as ICC version 4 stores it.
  bool grey_as_rgb = false;  ///< The decoder gives even a grey picture as RGB.
  int pages = 1;
  std::string recipe{};           ///< Empty unless morphogen wrote the file.
  std::vector<double> seconds{};  ///< How long each frame is shown. A still has at most one.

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

/// PNG and BMP store whole pixels per metre, which is 0.0254 dpi: 300 comes back as 299.9994.
inline double dpi_of(double per_metre) {
  const double dpi = per_metre * 0.0254;
  return std::fabs(dpi - std::round(dpi)) < 0.0254 ? std::round(dpi) : dpi;
}

/// Browsers show a frame that asks for a hundredth of a second or less for a tenth.
inline double shown_seconds(double asked) {
  return asked > 0.0101 ? asked : 0.1;
}

enum class TiffCompression : uint8_t { usual, lzw, deflate, none };

/// What is stored beside a picture's pixels, and how.
struct Encoding {
  std::string recipe{};
  Profile profile{};      ///< That of --profile.
  int quality = 92;       ///< For JPEG.
  std::string scratch{};  ///< The folder for what must wait its turn in the file.
  Notice notice = ignore_notice;
  TiffCompression compression = TiffCompression::usual;
  OutputColours colours = OutputColours::as_drawn;
  Profile working{};  ///< As in a `Decoding`.
  Credit credit{};
};

/// Every recipe that morphogen writes starts with this.
inline constexpr std::string_view kRecipeHeading = "# morphogen recipe";

}  // namespace morphogen::inline io
