// The module that reads BMP, DPX, JPEG 2000 and the like through OpenImageIO.
#include <OpenImageIO/imageio.h>

#include <algorithm>

#include "io/float_range.h"
#include "io/optional/readers.h"

namespace morphogen::inline io {
namespace {

/// Its code and tables, with those of the many libraries that it loads.
constexpr int64_t kOpenImageIoBytes = int64_t{144} << 20;

class LibraryRows final : public RowSource {
 public:
  LibraryRows(InputFile file, OIIO::ImageInput::unique_ptr input, const Decoding& decoding,
              Decoded& decoded)
      : file_(std::move(file)),
        input_(std::move(input)),
        spec_(input_->spec()),
        name_(recognise(file_).name),
        decoding_{.stretches = decoding.stretches},
        range_(!decoding.as_data) {
    const bool is_light = spec_.format.is_floating_point();
    const bool inks = spec_.channel_name(0) == "C";
    format_ = {{spec_.width, spec_.height},
               std::min(spec_.nchannels, inks ? 5 : 4),
               spec_.format.size() > 1 ? 16 : 8};
    format_.cmyk = inks;
    file_.require_size(format_.size);
    if (const OIIO::ParamValue* found = spec_.find_attribute("ICCProfile")) {
      const auto* bytes = static_cast<const uint8_t*>(found->data());
      decoded.profile.assign(bytes, bytes + found->datasize());
    }
    if (is_light)
      encoder_.emplace(chromaticities_of(std::exchange(decoded.profile, {})), decoding.backdrop,
                       decoding.as_data);
    decoded.orientation = spec_.get_int_attribute("Orientation", 1);
    decoded.resolution = {dpi("XResolution"), dpi("YResolution")};
    // Most BMPs of four bytes a pixel leave the fourth at zero.
    if (name_ == "BMP" && format_.has_alpha() && is_all_clear()) decoded.alpha = AlphaKind::unused;
  }

  [[nodiscard]] const PictureFormat& format() const override { return format_; }

  /// Some of its decoders hold the whole picture; JPEG 2000's twice, at 32 bits a sample.
  [[nodiscard]] int64_t footprint() const override {
    const int64_t copies = name_ == "JPEG 2000" ? 8 : name_ == "Targa" || name_ == "BMP" ? 1 : 0;
    const int64_t file = name_ == "Netpbm" || copies > 0 ? file_.size() : 0;
    return kOpenImageIoBytes + file + copies * format_.bytes() +
           8 * static_cast<int64_t>(format_.row_bytes());
  }

  void read(uint8_t* row) override {
    const int y = next_row_++;
    if (!encoder_) return decode(y, format_.depth == 8 ? OIIO::TypeUInt8 : OIIO::TypeUInt16, row);
    const int colours = format_.colours();
    light_.resize(size_t{1} * format_.size.width * format_.channels);
    if (y == 0 && format_.channels == 1) find_range();
    decode(y, OIIO::TypeFloat, light_.data());
    auto* out = reinterpret_cast<uint16_t*>(row);
    for (size_t i = 0; i < light_.size(); i += format_.channels) {
      const float alpha = format_.has_alpha() ? light_[i + colours] : 1;
      const auto light = [&](int c) {
        return alpha * static_cast<float>(range_.share(light_[i + std::min(c, colours - 1)]));
      };
      const auto pixel = encoder_->pixel({light(0), light(1), light(2)}, alpha);
      std::copy_n(pixel.begin(), colours, out + i);
      if (format_.has_alpha()) out[i + colours] = pixel[3];
    }
  }

 private:
  void find_range() {
    for (int y = 0; y < format_.size.height; ++y) {
      decode(y, OIIO::TypeFloat, light_.data());
      for (const float value : light_) range_.count(value);
    }
    if (range_.settle(file_, 1, decoding_))
      encoder_.emplace(kSrgbChromaticities, kWhiteColour, true);
  }

  void decode(int y, const OIIO::TypeDesc& type, void* row) {
    if (input_->read_scanlines(0, 0, spec_.y + y, spec_.y + y + 1, 0, 0, format_.channels, type,
                               row))
      return;
    const std::string why = input_->geterror();
    file_.fail_damaged(name_, why.empty() ? "pixels are missing" : why.substr(0, why.find('\n')));
  }

  [[nodiscard]] double dpi(const char* attribute) const {
    const double stated =
        std::max<double>(spec_.get_float_attribute(attribute), spec_.get_int_attribute(attribute));
    const std::string unit = spec_.get_string_attribute("ResolutionUnit");
    return unit == "m"              ? dpi_of(stated)
           : unit == "cm"           ? 2.54 * stated
           : unit.starts_with("in") ? stated
                                    : 0;
  }

  bool is_all_clear() {
    std::vector<uint8_t> row(format_.row_bytes());
    for (int y = 0; y < format_.size.height; ++y) {
      decode(y, OIIO::TypeUInt8, row.data());
      for (int x = 1; x <= format_.size.width; ++x) {
        if (row[size_t{1} * x * format_.channels - 1] != 0) return false;
      }
    }
    return true;
  }

  InputFile file_;
  OIIO::ImageInput::unique_ptr input_;
  OIIO::ImageSpec spec_;
  std::string_view name_;
  Decoding decoding_;
  FloatRange range_;
  PictureFormat format_;
  std::optional<LightEncoder> encoder_;
  std::vector<float> light_;
  int next_row_ = 0;
};

Decoded read_with_openimageio(InputFile file, const Decoding& decoding) {
  const Recognised format = recognise(file);
  OIIO::ImageSpec wanted;
  wanted.attribute("oiio:UnassociatedAlpha", 1);
  auto input = OIIO::ImageInput::create(std::string(format.extension));
  Decoded decoded;
  OIIO::ImageSpec spec;
  if (input && input->open(file.seekable_name(), spec, wanted) && spec.nchannels > 0) {
    input->threads(1);
    decoded.rows =
        std::make_unique<LibraryRows>(std::move(file), std::move(input), decoding, decoded);
  } else {
    // An error that is not taken is printed as the program ends.
    static_cast<void>(input ? input->geterror() : OIIO::geterror());
  }
  return decoded;
}

}  // namespace

const FormatsModule* morphogen_formats_module() {
  static const FormatsModule module{
      MORPHOGEN_VERSION, [](FileKind) -> PictureReader { return read_with_openimageio; }};
  return &module;
}

}  // namespace morphogen::inline io
