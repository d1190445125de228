#include <avif/avif.h>

#include <cmath>
#include <cstring>
#include <utility>

#include "io/heif/heif_items.h"
#include "io/optional/readers.h"

namespace morphogen::inline io {
namespace {

/// The file turns the picture anticlockwise by quarters, and then mirrors it.
int orientation_of(const avifImage& image) {
  // By the quarters; unmirrored, top for bottom, and left for right.
  constexpr std::array<std::array<int, 3>, 4> kExif{{{1, 4, 2}, {8, 5, 7}, {3, 2, 4}, {6, 7, 5}}};
#if AVIF_VERSION_MAJOR >= 1
  const int axis = image.imir.axis;
#else
  const int axis = image.imir.mode;
#endif
  return kExif[(image.transformFlags & AVIF_TRANSFORM_IROT) != 0 ? image.irot.angle & 3 : 0]
              [(image.transformFlags & AVIF_TRANSFORM_IMIR) != 0 ? 1 + (axis & 1) : 0];
}

Rect shown_part(const avifImage& image) {
  const Size size{static_cast<int>(image.width), static_cast<int>(image.height)};
  if ((image.transformFlags & AVIF_TRANSFORM_CLAP) == 0) return whole(size);
  const avifCleanApertureBox& box = image.clap;
  return {clean_range(size.width, box.widthN, box.widthD, box.horizOffN, box.horizOffD),
          clean_range(size.height, box.heightN, box.heightD, box.vertOffN, box.vertOffD)};
}

class AvifFile {
 public:
  AvifFile(InputFile file, Decoded& decoded) : file_(std::move(file)) {
    // Many files in use break one of the standard's lesser rules.
    decoder_->strictFlags = AVIF_STRICT_DISABLED;
    decoder_->ignoreXMP = AVIF_TRUE;
    // Its own limit would call a panorama damaged. That on the area, 268 megapixels, cannot be
    // lifted.
    decoder_->imageDimensionLimit = 0;
    check(avifDecoderSetIOFile(decoder_.get(), file_.seekable_name().c_str()));
    check(avifDecoderParse(decoder_.get()));
    const avifImage& image = *decoder_->image;
    shown_ = shown_part(image);
    format_ = {{shown_.columns.size(), shown_.rows.size()},
               decoder_->alphaPresent != 0 ? 4 : 3,
               image.depth > 8 ? 16 : 8};
    file_.require_size(format_.size);
    if ((image.transformFlags & AVIF_TRANSFORM_PASP) != 0)
      format_.pixel_aspect = pixel_aspect_of(image.pasp.vSpacing, image.pasp.hSpacing);
    decoded.profile.assign(image.icc.data, image.icc.data + image.icc.size);
    decoded.colour = {image.colorPrimaries, image.transferCharacteristics};
    decoded.orientation = orientation_of(image);
    decoded.grey_as_rgb = true;
    decoded.exif = only_describing(parse_exif({image.exif.data, image.exif.size}));
    for (int i = 0; i < decoder_->imageCount; ++i) {
      avifImageTiming timing{};
      check(avifDecoderNthImageTiming(decoder_.get(), i, &timing));
      decoded.seconds.push_back(timing.duration);
    }
  }

  [[nodiscard]] const PictureFormat& format() const { return format_; }

  /// The decoder's pictures, of which a moving one refers to up to eight, and one as RGB.
  [[nodiscard]] int64_t footprint() const {
    const int64_t picture = int64_t{decoder_->image->width} * decoder_->image->height *
                            format_.channels * format_.depth / 8;
    return kFormatsModuleBytes + (decoder_->imageCount > 1 ? 12 : 4) * picture;
  }

  void decode(Raster& raster) const {
    check(avifDecoderNextImage(decoder_.get()));
    avifRGBImage rgb{};
    avifRGBImageSetDefaults(&rgb, decoder_->image);
    if (std::cmp_less(rgb.width, shown_.columns.end) || std::cmp_less(rgb.height, shown_.rows.end))
      file_.fail_damaged("AVIF", "its picture is not of the size that it states");
    const size_t pixel_bytes = format_.channels * format_.depth / 8;
    std::vector<uint8_t> pixels(pixel_bytes * rgb.width * rgb.height);
    rgb.format = format_.has_alpha() ? AVIF_RGB_FORMAT_RGBA : AVIF_RGB_FORMAT_RGB;
    rgb.depth = format_.depth;
    rgb.pixels = pixels.data();
    rgb.rowBytes = pixel_bytes * rgb.width;
    // So that the pixels do not depend on whether libavif was built with libyuv.
    rgb.avoidLibYUV = AVIF_TRUE;
    check(avifImageYUVToRGB(decoder_->image, &rgb));
    for (int y = 0; y < format_.size.height; ++y) {
      const size_t first = size_t{rgb.width} * (shown_.rows.begin + y) + shown_.columns.begin;
      std::memcpy(raster.row(y), &pixels[first * pixel_bytes], format_.row_bytes());
    }
  }

 private:
  void check(avifResult result) const {
    if (result == AVIF_RESULT_NO_CODEC_AVAILABLE || result == AVIF_RESULT_NOT_IMPLEMENTED ||
        result == AVIF_RESULT_REFORMAT_FAILED)
      file_.fail_unsupported("AVIF", avifResultToString(result));
    if (result != AVIF_RESULT_OK) file_.fail_damaged("AVIF", avifResultToString(result));
  }

  InputFile file_;
  std::unique_ptr<avifDecoder, void (*)(avifDecoder*)> decoder_{avifDecoderCreate(),
                                                                avifDecoderDestroy};
  Rect shown_;
  PictureFormat format_;
};

}  // namespace

Decoded read_avif(InputFile file, const Decoding& /*decoding*/) {
  Decoded decoded;
  const auto avif = std::make_shared<AvifFile>(std::move(file), decoded);
  decoded.rows = std::make_unique<WholePictures>(avif->format(), avif->footprint(),
                                                 [avif](Raster& raster) { avif->decode(raster); });
  return decoded;
}

}  // namespace morphogen::inline io
