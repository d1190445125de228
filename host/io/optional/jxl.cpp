#include <jxl/decode_cxx.h>
#include <jxl/version.h>

#include "io/optional/readers.h"

// Before version 0.9, the functions that tell of colour take one more argument.
#if JPEGXL_MAJOR_VERSION == 0 && JPEGXL_MINOR_VERSION < 9
#define MORPHOGEN_JXL_PIXELS nullptr, JXL_COLOR_PROFILE_TARGET_DATA
#else
#define MORPHOGEN_JXL_PIXELS JXL_COLOR_PROFILE_TARGET_DATA
#endif

namespace morphogen::inline io {
namespace {

/// libjxl turns the picture upright, and lays each frame over those before it.
class JxlFile {
 public:
  JxlFile(InputFile file, Decoded& decoded)
      : file_(std::move(file)), bytes_(file_.read_rest(size_t{1} << 32)) {
    start(JXL_DEC_BASIC_INFO | JXL_DEC_COLOR_ENCODING | JXL_DEC_FRAME | JXL_DEC_BOX);
    JxlDecoderSetDecompressBoxes(decoder_.get(), JXL_TRUE);
    for (JxlDecoderStatus event{}; (event = next_event()) != JXL_DEC_SUCCESS;) {
      if (event == JXL_DEC_BASIC_INFO) read_size(decoded);
      if (event == JXL_DEC_COLOR_ENCODING) read_colour(decoded);
      if (event == JXL_DEC_FRAME) read_frame(decoded);
      if (event == JXL_DEC_BOX || event == JXL_DEC_BOX_NEED_MORE_OUTPUT) begin_box(event);
    }
    // The box starts with an offset, which is nearly always 0.
    if (!exif_.empty()) decoded.exif = only_describing(parse_exif(std::span(exif_).subspan(4)));
    start(JXL_DEC_COLOR_ENCODING | JXL_DEC_FULL_IMAGE);
  }

  [[nodiscard]] const PictureFormat& format() const { return format_; }

  /// The decoder keeps a frame and the one before it in floating point.
  [[nodiscard]] int64_t footprint() const {
    return kFormatsModuleBytes + 2 * std::ssize(bytes_) + 40 * format_.size.area();
  }

  void decode(Raster& raster) {
    const JxlPixelFormat form{static_cast<uint32_t>(format_.channels),
                              format_.depth == 8 ? JXL_TYPE_UINT8 : JXL_TYPE_UINT16,
                              JXL_NATIVE_ENDIAN, 0};
    for (JxlDecoderStatus event{}; (event = next_event()) != JXL_DEC_FULL_IMAGE;) {
      if (event == JXL_DEC_COLOR_ENCODING) choose_colour();
      if (event == JXL_DEC_SUCCESS) file_.fail_truncated();
      if (event == JXL_DEC_NEED_IMAGE_OUT_BUFFER)
        check(JxlDecoderSetImageOutBuffer(decoder_.get(), &form, raster.bytes.data(),
                                          raster.bytes.size()));
    }
  }

 private:
  void start(int events) {
    decoder_ = JxlDecoderMake(nullptr);
    check(JxlDecoderSubscribeEvents(decoder_.get(), events));
    check(JxlDecoderSetInput(decoder_.get(), reinterpret_cast<const uint8_t*>(bytes_.data()),
                             bytes_.size()));
    JxlDecoderCloseInput(decoder_.get());
  }

  JxlDecoderStatus next_event() { return check(JxlDecoderProcessInput(decoder_.get())); }

  JxlDecoderStatus check(JxlDecoderStatus status) const {
    if (status == JXL_DEC_NEED_MORE_INPUT) file_.fail_truncated();
    if (status == JXL_DEC_ERROR)
      file_.fail_damaged("JPEG XL", "it is cut short, or does not decode");
    return status;
  }

  void read_size(Decoded& decoded) {
    check(JxlDecoderGetBasicInfo(decoder_.get(), &info_));
    const auto side = [](uint32_t stated) {
      return static_cast<int>(std::min<uint32_t>(stated, INT32_MAX));
    };
    format_ = {{side(info_.xsize), side(info_.ysize)},
               static_cast<int>(info_.num_color_channels) + (info_.alpha_bits > 0 ? 1 : 0),
               info_.bits_per_sample > 8 ? 16 : 8};
    file_.require_size(format_.size);
    if (info_.alpha_premultiplied != 0) decoded.alpha = AlphaKind::multiplied;
    for (uint32_t i = 0; i < info_.num_extra_channels; ++i) {
      JxlExtraChannelInfo channel{};
      check(JxlDecoderGetExtraChannelInfo(decoder_.get(), i, &channel));
      if (channel.type == JXL_CHANNEL_BLACK) file_.fail_unsupported("JPEG XL", "it is CMYK");
    }
  }

  /// A lossy picture that has only a profile would come as linear light, in too few levels.
  void choose_colour() {
    JxlColorEncoding own{};
    if (info_.uses_original_profile != 0) return;
    if (JxlDecoderGetColorAsEncodedProfile(decoder_.get(), MORPHOGEN_JXL_PIXELS, &own) ==
            JXL_DEC_SUCCESS &&
        own.transfer_function != JXL_TRANSFER_FUNCTION_LINEAR)
      return;
    JxlColorEncoding srgb{};
    srgb.color_space = format_.colours() == 1 ? JXL_COLOR_SPACE_GRAY : JXL_COLOR_SPACE_RGB;
    srgb.white_point = JXL_WHITE_POINT_D65;
    srgb.primaries = JXL_PRIMARIES_SRGB;
    srgb.transfer_function = JXL_TRANSFER_FUNCTION_SRGB;
    check(JxlDecoderSetPreferredColorProfile(decoder_.get(), &srgb));
  }

  void read_colour(Decoded& decoded) {
    choose_colour();
    size_t size = 0;
    check(JxlDecoderGetICCProfileSize(decoder_.get(), MORPHOGEN_JXL_PIXELS, &size));
    decoded.profile.resize(size);
    check(JxlDecoderGetColorAsICCProfile(decoder_.get(), MORPHOGEN_JXL_PIXELS,
                                         decoded.profile.data(), size));
    // Its numbers for primaries and curves are those of CICP.
    JxlColorEncoding codes{};
    if (JxlDecoderGetColorAsEncodedProfile(decoder_.get(), MORPHOGEN_JXL_PIXELS, &codes) ==
        JXL_DEC_SUCCESS)
      decoded.colour = {codes.primaries, codes.transfer_function};
    // But it tells the two kinds of P3 apart by their white.
    if (codes.primaries == JXL_PRIMARIES_P3 && codes.white_point == JXL_WHITE_POINT_D65)
      decoded.colour.primaries = Cicp::kDisplayP3;
  }

  void read_frame(Decoded& decoded) const {
    JxlFrameHeader frame{};
    check(JxlDecoderGetFrameHeader(decoder_.get(), &frame));
    if (info_.have_animation == 0) return;
    decoded.seconds.push_back(shown_seconds(1.0 * frame.duration * info_.animation.tps_denominator /
                                            std::max(info_.animation.tps_numerator, 1U)));
  }

  /// Keeps the start of the EXIF box, and passes over the rest and all others.
  void begin_box(JxlDecoderStatus event) {
    constexpr size_t kKept = 1 << 16;
    JxlDecoderReleaseBoxBuffer(decoder_.get());
    std::array<char, 4> type{};
    const bool rest = event == JXL_DEC_BOX_NEED_MORE_OUTPUT;
    if (!rest) check(JxlDecoderGetBoxType(decoder_.get(), type.data(), JXL_TRUE));
    if (!rest && std::string_view(type.data(), type.size()) != "Exif") return;
    std::vector<uint8_t>& buffer = rest ? passed_over_ : exif_;
    buffer.resize(kKept);
    check(JxlDecoderSetBoxBuffer(decoder_.get(), buffer.data(), buffer.size()));
  }

  InputFile file_;
  std::string bytes_;
  JxlDecoderPtr decoder_;
  JxlBasicInfo info_{};
  PictureFormat format_;
  std::vector<uint8_t> exif_;
  std::vector<uint8_t> passed_over_;
};

}  // namespace

Decoded read_jxl(InputFile file, const Decoding& /*decoding*/) {
  Decoded decoded;
  const auto jxl = std::make_shared<JxlFile>(std::move(file), decoded);
  decoded.rows = std::make_unique<WholePictures>(jxl->format(), jxl->footprint(),
                                                 [jxl](Raster& raster) { jxl->decode(raster); });
  return decoded;
}

}  // namespace morphogen::inline io
