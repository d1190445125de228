#include "io/tiff/tiff_reader.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>

#include "io/float_range.h"
#include "io/metadata/credit.h"
#include "io/tiff/tiff_handle.h"

namespace morphogen::inline io {
namespace {

/// How a TIFF's samples are stored.
struct SampleForm {
  int bits = 8;
  int kind = SAMPLEFORMAT_UINT;
  FloatRange range{false};

  [[nodiscard]] bool is_readable() const {
    if (kind == SAMPLEFORMAT_IEEEFP) return bits == 16 || bits == 32 || bits == 64;
    return (bits >= 1 && bits <= 16) || bits == 32;
  }

  [[nodiscard]] uint32_t integer(const uint8_t* row, size_t index) const {
    if (bits == 8) return row[index];
    if (bits == 16) return load<uint16_t>(row, index);
    if (bits == 32) return load<uint32_t>(row, index);
    uint32_t value = 0;
    for (size_t bit = index * bits; bit < (index + 1) * bits; ++bit)
      value = value << 1 | (row[bit / 8] >> (7 - bit % 8) & 1);
    return value;
  }

  [[nodiscard]] double real(const uint8_t* row, size_t index) const {
    return bits == 64   ? load<double>(row, index)
           : bits == 32 ? load<float>(row, index)
                        : half(load<uint16_t>(row, index));
  }

  /// From 0 to 65535. Floating point runs from 0 to 1, and signed integers over their whole range.
  [[nodiscard]] uint32_t level(const uint8_t* row, size_t index, bool is_alpha) const {
    if (kind == SAMPLEFORMAT_IEEEFP) {
      const double value = is_alpha ? real(row, index) : range.share(real(row, index));
      return value > 0 ? static_cast<uint32_t>(std::lround(65535 * std::min(value, 1.0))) : 0;
    }
    const uint64_t value = integer(row, index) ^ (kind == SAMPLEFORMAT_INT ? 1U << (bits - 1) : 0);
    const uint64_t greatest = (uint64_t{1} << bits) - 1;
    return bits == 16 ? value : bits == 8 ? 257 * value : (value * 65535 + greatest / 2) / greatest;
  }

 private:
  template <class T>
  static T load(const uint8_t* row, size_t index) {
    T value;
    std::memcpy(&value, row + index * sizeof value, sizeof value);
    return value;
  }

  static double half(int bits) {
    const int exponent = bits >> 10 & 31;
    return (bits >> 15 != 0 ? -1 : 1) *
           std::ldexp((bits & 1023) + (exponent > 0 ? 1024 : 0), std::max(exponent, 1) - 25);
  }
};

/// Decodes a band of rows at a time: a row of tiles, a strip of each plane, or one scanline.
class TiffReader final : public RowSource {
 public:
  TiffReader(InputFile file, const Decoding& decoding, Decoded& decoded)
      : file_(std::move(file)),
        decoding_{.stretches = decoding.stretches},
        tiff_(nullptr, TIFFCleanup) {
    file_.require_seekable();
    file_.rewind_descriptor();
    // Not mapped, or the whole file would count against the memory budget.
    tiff_ = open_tiff(file_.descriptor(), "rm");
    if (!tiff_) file_.fail_damaged("TIFF", take_tiff_complaint());
    decoded.pages = go_to_page(decoding.page.value_or(0));
    if (const auto scheme = field<uint16_t>(TIFFTAG_COMPRESSION);
        TIFFIsCODECConfigured(scheme) == 0)
      refuse("libtiff lacks its compression, number " + std::to_string(scheme));
    const auto side = [&](uint32_t tag) {
      return static_cast<int>(std::min<uint32_t>(field<uint32_t>(tag), INT32_MAX));
    };
    format_.size = {side(TIFFTAG_IMAGEWIDTH), side(TIFFTAG_IMAGELENGTH)};
    file_.require_size(format_.size);
    choose_format();
    choose_blocks();
    read_metadata(decoded);
    take_tiff_complaint();
  }

  [[nodiscard]] const PictureFormat& format() const override { return format_; }

  [[nodiscard]] int64_t footprint() const override {
    uint64_t stored = 0;
    const uint32_t blocks =
        tiled_ ? TIFFNumberOfTiles(tiff_.get()) : TIFFNumberOfStrips(tiff_.get());
    for (uint32_t i = 0; i < blocks; ++i)
      stored = std::max(stored, TIFFGetStrileByteCount(tiff_.get(), i));
    const double bytes = static_cast<double>(stored) + band_bytes() * (by_libtiff_ ? 3 : 1);
    return static_cast<int64_t>(std::min(bytes, 1e17));
  }

  void read(uint8_t* row) override {
    const int y = next_row_++;
    if (y == 0 && form_.kind == SAMPLEFORMAT_IEEEFP) find_range();
    if (y % block_.height == 0) decode_band(y);
    if (format_.depth == 8) convert_row(y % block_.height, row);
    if (format_.depth == 16) convert_row(y % block_.height, reinterpret_cast<uint16_t*>(row));
  }

 private:
  template <class T>
  [[nodiscard]] T field(uint32_t tag, T otherwise = {}) const {
    return tiff_tag(tiff_.get(), tag, otherwise);
  }

  /// Returns how many there are.
  int go_to_page(int page) {
    TIFF* tiff = tiff_.get();
    const auto is_page = [this] {
      return (field<uint32_t>(TIFFTAG_SUBFILETYPE) & (FILETYPE_REDUCEDIMAGE | FILETYPE_MASK)) == 0;
    };
    const uint64_t first = TIFFCurrentDirOffset(tiff);
    std::vector<uint64_t> pages;
    std::vector<uint64_t> beneath_thumbnails;
    for (bool more = true; more;
         more = TIFFLastDirectory(tiff) == 0 && TIFFReadDirectory(tiff) != 0) {
      uint16_t count = 0;
      const uint64_t* children = nullptr;
      if (is_page()) {
        pages.push_back(TIFFCurrentDirOffset(tiff));
      } else if (TIFFGetField(tiff, TIFFTAG_SUBIFD, &count, &children) != 0) {
        beneath_thumbnails.insert(beneath_thumbnails.end(), children, children + count);
      }
    }
    for (const uint64_t child : beneath_thumbnails) {
      if (TIFFSetSubDirectory(tiff, child) != 0 && is_page()) pages.push_back(child);
    }
    if (pages.empty()) pages.push_back(first);
    if (page >= std::ssize(pages) || TIFFSetSubDirectory(tiff, pages[page]) == 0)
      file_.fail_truncated();
    return static_cast<int>(pages.size());
  }

  void choose_format() {
    samples_ = field<uint16_t>(TIFFTAG_SAMPLESPERPIXEL);
    form_ = {field<uint16_t>(TIFFTAG_BITSPERSAMPLE), field<uint16_t>(TIFFTAG_SAMPLEFORMAT)};
    planes_ = field<uint16_t>(TIFFTAG_PLANARCONFIG) == PLANARCONFIG_SEPARATE ? samples_ : 1;
    photometric_ = field<uint16_t>(TIFFTAG_PHOTOMETRIC,
                                   samples_ >= 3 ? PHOTOMETRIC_RGB : PHOTOMETRIC_MINISBLACK);
    if (photometric_ == PHOTOMETRIC_YCBCR && planes_ == 1 &&
        field<uint16_t>(TIFFTAG_COMPRESSION) == COMPRESSION_JPEG) {
      TIFFSetField(tiff_.get(), TIFFTAG_JPEGCOLORMODE, JPEGCOLORMODE_RGB);
      photometric_ = PHOTOMETRIC_RGB;
    }
    lab_ = photometric_ == PHOTOMETRIC_CIELAB || photometric_ == PHOTOMETRIC_ICCLAB;
    by_libtiff_ =
        !lab_ && (photometric_ > PHOTOMETRIC_SEPARATED || photometric_ == PHOTOMETRIC_MASK);
    if (by_libtiff_) {
      std::array<char, 1024> why{};
      if (TIFFRGBAImageOK(tiff_.get(), why.data()) == 0) refuse(why.data());
      form_ = {};
      planes_ = 1;
      samples_ = 4;
      photometric_ = PHOTOMETRIC_RGB;
    }
    format_.cmyk = photometric_ == PHOTOMETRIC_SEPARATED;
    stored_colours_ = format_.cmyk ? 4 : photometric_ == PHOTOMETRIC_RGB || lab_ ? 3 : 1;
    if (lab_ && form_.kind == SAMPLEFORMAT_INT) form_.kind = SAMPLEFORMAT_UINT;
    const bool odd_lab =
        lab_ && (form_.kind != SAMPLEFORMAT_UINT || (form_.bits != 8 && form_.bits != 16));
    if (samples_ < stored_colours_ || !form_.is_readable() || odd_lab)
      refuse("its samples are of an unusual kind");
    if (photometric_ == PHOTOMETRIC_PALETTE) read_palette();

    uint16_t extras = 0;
    const uint16_t* meanings = nullptr;
    TIFFGetField(tiff_.get(), TIFFTAG_EXTRASAMPLES, &extras, &meanings);
    const bool alpha = !by_libtiff_ && samples_ > stored_colours_ && extras > 0 &&
                       meanings[0] != EXTRASAMPLE_UNSPECIFIED;
    premultiplied_ = alpha && meanings[0] == EXTRASAMPLE_ASSOCALPHA;
    format_.channels = (palette_.empty() ? stored_colours_ : 3) + (alpha ? 1 : 0);
    format_.depth = 8 % form_.bits == 0 && palette_.empty() ? 8 : 16;
  }

  void read_palette() {
    std::array<const uint16_t*, 3> maps{};
    if (form_.bits > 16 ||
        TIFFGetField(tiff_.get(), TIFFTAG_COLORMAP, &maps[0], &maps[1], &maps[2]) == 0)
      refuse("it has no palette");
    for (int i = 0; i < 3 << form_.bits; ++i) palette_.push_back(maps[i % 3][i / 3]);
    // Some programs store 8 bits, in the low byte or the high one.
    const auto all_clear = [this](int bits) {
      return std::all_of(palette_.begin(), palette_.end(),
                         [bits](int level) { return (level & bits) == 0; });
    };
    const int shift = all_clear(0xFF00) ? 0 : all_clear(0x00FF) ? 8 : -1;
    for (uint16_t& level : palette_)
      level = shift < 0 ? level : static_cast<uint16_t>(257 * (level >> shift));
  }

  void choose_blocks() {
    tiled_ = TIFFIsTiled(tiff_.get()) != 0;
    const auto side = [&](uint32_t tag) {
      return static_cast<int>(std::clamp<uint32_t>(field<uint32_t>(tag), 1, kMaxSide));
    };
    const int strip_rows = std::min(side(TIFFTAG_ROWSPERSTRIP), format_.size.height);
    block_ = {tiled_ && !by_libtiff_ ? side(TIFFTAG_TILEWIDTH) : format_.size.width,
              tiled_                       ? side(TIFFTAG_TILELENGTH)
              : planes_ > 1 || by_libtiff_ ? strip_rows
                                           : 1};
    block_pitch_ =
        divide_up<size_t>(size_t{1} * block_.width * (samples_ / planes_) * form_.bits, 8);
    if (!by_libtiff_ && block_pitch_ != (tiled_ ? TIFFTileRowSize64(tiff_.get())
                                                : TIFFScanlineSize64(tiff_.get()))) {
      refuse("its rows are of an unusual form");
    }
  }

  void read_metadata(Decoded& decoded) {
    const auto unit = field<uint16_t>(TIFFTAG_RESOLUTIONUNIT);
    const double dpi = field<float>(TIFFTAG_XRESOLUTION) * (unit == RESUNIT_INCH         ? 1
                                                            : unit == RESUNIT_CENTIMETER ? 2.54
                                                                                         : 0);
    format_.dpi = std::isfinite(dpi) && dpi > 0 ? dpi : 0;
    format_.pixel_aspect =
        pixel_aspect_of(field<float>(TIFFTAG_XRESOLUTION), field<float>(TIFFTAG_YRESOLUTION));
    decoded.lab = lab_;
    if (premultiplied_) decoded.alpha = AlphaKind::multiplied;
    decoded.orientation = field<uint16_t>(TIFFTAG_ORIENTATION);
    uint32_t length = 0;
    const uint8_t* profile = nullptr;
    if (!lab_ && TIFFGetField(tiff_.get(), TIFFTAG_ICCPROFILE, &length, &profile) != 0)
      decoded.profile.assign(profile, profile + length);
    const std::string_view description = field<const char*>(TIFFTAG_IMAGEDESCRIPTION, "");
    if (description.starts_with(kRecipeHeading)) decoded.recipe = description;
    add_credit(decoded.exif.credit, field<const char*>(TIFFTAG_ARTIST, ""),
               field<const char*>(TIFFTAG_COPYRIGHT, ""));
    if (const char* xmp = nullptr; TIFFGetField(tiff_.get(), TIFFTAG_XMLPACKET, &length, &xmp) != 0)
      add_credit_in_xmp(decoded.exif.credit, {xmp, length});
  }

  [[noreturn]] void refuse(const std::string& why) const { file_.fail_unsupported("TIFF", why); }

  [[nodiscard]] int blocks_across() const { return divide_up(format_.size.width, block_.width); }
  [[nodiscard]] double band_bytes() const {
    return static_cast<double>(block_pitch_) * block_.height * blocks_across() * planes_;
  }
  uint8_t* block_at(int column, int plane) {
    return &band_[block_pitch_ * block_.height * (size_t{1} * column * planes_ + plane)];
  }

  void decode_band(int y) {
    band_.resize(static_cast<size_t>(band_bytes()));
    TIFF* tiff = tiff_.get();
    const int rows = std::min(block_.height, format_.size.height - y);
    const auto bytes = static_cast<tmsize_t>(block_pitch_ * rows);
    bool good = !by_libtiff_ || decode_by_libtiff(y, rows);
    for (int i = 0; good && !by_libtiff_ && i < blocks_across() * planes_; ++i) {
      const auto [column, plane] = std::div(i, planes_);
      uint8_t* block = block_at(column, plane);
      good = tiled_ ? TIFFReadEncodedTile(
                          tiff, TIFFComputeTile(tiff, column * block_.width, y, 0, plane), block,
                          static_cast<tmsize_t>(block_pitch_ * block_.height)) >= bytes
             : planes_ > 1 ? TIFFReadEncodedStrip(tiff, TIFFComputeStrip(tiff, y, plane), block,
                                                  bytes) == bytes
                           : TIFFReadScanline(tiff, block, y) > 0;
    }
    const std::string complaint = take_tiff_complaint();
    if (!good || !complaint.empty())
      file_.fail_damaged("TIFF", complaint.empty() ? "pixels are missing" : complaint);
  }

  void find_range() {
    const int stride = samples_ / planes_;
    for (int y = 0; y < format_.size.height; ++y) {
      if (y % block_.height == 0) decode_band(y);
      for (int x = 0; x < format_.size.width; ++x) {
        const auto [column, within] = std::div(x, block_.width);
        for (int c = 0; c < stored_colours_; ++c) {
          const uint8_t* row =
              block_at(column, planes_ > 1 ? c : 0) + block_pitch_ * (y % block_.height);
          form_.range.count(form_.real(row, size_t{1} * within * stride + (planes_ > 1 ? 0 : c)));
        }
      }
    }
    form_.range.settle(file_, stored_colours_, decoding_);
  }

  /// For YCbCr and the like.
  bool decode_by_libtiff(int y, int rows) {
    TIFFRGBAImage image{};
    std::array<char, 1024> why{};
    if (TIFFRGBAImageBegin(&image, tiff_.get(), 1, why.data()) == 0) refuse(why.data());
    // Rows stay as they are stored, so that the orientation is applied once.
    image.req_orientation = image.orientation;
    image.row_offset = y;
    const int good = TIFFRGBAImageGet(&image, reinterpret_cast<uint32_t*>(band_.data()),
                                      format_.size.width, rows);
    TIFFRGBAImageEnd(&image);
    return good != 0;
  }

  template <class Sample>
  void convert_row(int row_in_band, Sample* out) {
    const int channels = format_.channels;
    const int colours = format_.colours();
    const int stride = samples_ / planes_;
    for (int column = 0; column < blocks_across(); ++column) {
      const int width = std::min(block_.width, format_.size.width - column * block_.width);
      for (int c = 0; c < channels; ++c) {
        const bool indexed = c < colours && !palette_.empty();
        const int sample = indexed ? 0 : c < colours ? c : stored_colours_;
        const uint8_t* row =
            block_at(column, planes_ > 1 ? sample : 0) + block_pitch_ * row_in_band;
        const uint32_t flip = c < colours && photometric_ == PHOTOMETRIC_MINISWHITE ? 65535 : 0;
        for (int x = 0; x < width; ++x) {
          const size_t index = size_t{1} * x * stride + (planes_ > 1 ? 0 : sample);
          const uint32_t level = indexed ? palette_[3 * form_.integer(row, index) + c]
                                 : lab_ && c < colours
                                     ? lab_level(form_.integer(row, index), c)
                                     : form_.level(row, index, c >= colours) ^ flip;
          out[x * channels + c] = static_cast<Sample>(level >> (16 - 8 * sizeof(Sample)));
        }
      }
      out += int64_t{width} * channels;
    }
  }

  /// In the form of ICC version 4, where a and b run from -128 to 127 over the whole range.
  [[nodiscard]] uint32_t lab_level(uint32_t stored, int channel) const {
    const bool cie = photometric_ == PHOTOMETRIC_CIELAB;
    if (cie && channel > 0) stored ^= 1U << (form_.bits - 1);
    if (form_.bits == 8) return 257 * stored;
    return cie && channel == 0 ? stored : std::min(stored + (stored + 128) / 256, 65535U);
  }

  InputFile file_;
  Decoding decoding_;
  TiffHandle tiff_;
  PictureFormat format_;
  SampleForm form_;
  int samples_ = 1;
  int planes_ = 1;
  int photometric_ = 0;
  int stored_colours_ = 1;
  bool premultiplied_ = false;
  bool lab_ = false;
  bool by_libtiff_ = false;
  bool tiled_ = false;
  std::vector<uint16_t> palette_;
  Size block_;
  size_t block_pitch_ = 0;
  std::vector<uint8_t> band_;
  int next_row_ = 0;
};

}  // namespace

Decoded read_tiff(InputFile file, const Decoding& decoding) {
  Decoded decoded;
  decoded.rows = std::make_unique<TiffReader>(std::move(file), decoding, decoded);
  return decoded;
}

}  // namespace morphogen::inline io
