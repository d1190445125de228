#include <webp/demux.h>

#include "io/optional/readers.h"

namespace morphogen::inline io {
namespace {

/// libwebp's decoder of animations also reads stills, as one frame.
class WebpFile {
 public:
  WebpFile(InputFile file, Decoded& decoded)
      : file_(std::move(file)), bytes_(file_.read_rest(size_t{1} << 32)) {
    const std::unique_ptr<WebPDemuxer, void (*)(WebPDemuxer*)> chunks(WebPDemux(&data_),
                                                                      WebPDemuxDelete);
    if (!chunks) file_.fail_damaged("WebP", "it is cut short, or its chunks do not add up");
    const auto feature = [&](WebPFormatFeature which) {
      return static_cast<int>(WebPDemuxGetI(chunks.get(), which));
    };
    format_.size = {feature(WEBP_FF_CANVAS_WIDTH), feature(WEBP_FF_CANVAS_HEIGHT)};
    file_.require_size(format_.size);
    bool alpha = (feature(WEBP_FF_FORMAT_FLAGS) & ALPHA_FLAG) != 0;
    for (int number = 1; number <= feature(WEBP_FF_FRAME_COUNT); ++number) {
      WebPIterator frame{};
      WebPDemuxGetFrame(chunks.get(), number, &frame);
      alpha = alpha || frame.has_alpha != 0 ||
              frame.dispose_method == WEBP_MUX_DISPOSE_BACKGROUND ||
              (number == 1 && Size{frame.width, frame.height} != format_.size);
      decoded.seconds.push_back(shown_seconds(frame.duration / 1000.0));
      WebPDemuxReleaseIterator(&frame);
    }
    format_.channels = alpha ? 4 : 3;
    const auto chunk = [&](const char* name) {
      WebPChunkIterator found{};
      WebPDemuxGetChunk(chunks.get(), name, 1, &found);
      std::vector<uint8_t> content(found.chunk.bytes, found.chunk.bytes + found.chunk.size);
      WebPDemuxReleaseChunkIterator(&found);
      return content;
    };
    decoded.profile = chunk("ICCP");
    decoded.grey_as_rgb = true;
    decoded.exif = parse_exif(chunk("EXIF"));
    format_.dpi = decoded.exif.resolution.across;
  }

  [[nodiscard]] const PictureFormat& format() const { return format_; }

  /// Two canvases and a lossless frame, of four bytes a pixel.
  [[nodiscard]] int64_t footprint() const {
    return kFormatsModuleBytes + 2 * std::ssize(bytes_) + 14 * format_.size.area();
  }

  void decode(Raster& raster) {
    if (!decoder_) decoder_.reset(WebPAnimDecoderNew(&data_, nullptr));
    uint8_t* rgba = nullptr;
    int time = 0;
    if (!decoder_ || WebPAnimDecoderGetNext(decoder_.get(), &rgba, &time) == 0)
      file_.fail_damaged("WebP", "a frame does not decode");
    uint8_t* out = raster.bytes.data();
    for (int64_t i = 0; i < format_.size.area(); ++i)
      out = std::copy_n(rgba + 4 * i, format_.channels, out);
  }

 private:
  InputFile file_;
  std::string bytes_;
  WebPData data_{reinterpret_cast<const uint8_t*>(bytes_.data()), bytes_.size()};
  std::unique_ptr<WebPAnimDecoder, void (*)(WebPAnimDecoder*)> decoder_{nullptr,
                                                                        WebPAnimDecoderDelete};
  PictureFormat format_;
};

}  // namespace

Decoded read_webp(InputFile file, const Decoding& /*decoding*/) {
  Decoded decoded;
  const auto webp = std::make_shared<WebpFile>(std::move(file), decoded);
  decoded.rows = std::make_unique<WholePictures>(webp->format(), webp->footprint(),
                                                 [webp](Raster& raster) { webp->decode(raster); });
  return decoded;
}

}  // namespace morphogen::inline io
