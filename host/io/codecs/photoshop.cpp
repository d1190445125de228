#include "io/codecs/photoshop.h"

#include <algorithm>
#include <bit>

#include "io/metadata/credit.h"

namespace morphogen::inline io {
namespace {

uint64_t high_first(std::string_view bytes) {
  uint64_t value = 0;
  for (const uint8_t byte : bytes) value = value << 8 | byte;
  return value;
}

/// What a Photoshop file says ahead of its pixels. Adobe's "Photoshop File Formats Specification"
/// has the layout.
class PhotoshopHeader {
 public:
  enum Mode : uint8_t { kBitmap, kGrey, kIndexed, kRgb, kCmyk, kMultichannel = 7, kDuotone, kLab };

  explicit PhotoshopHeader(const InputFile& file) : file_(file) {
    file.require_seekable();
    at_ = 4;
    is_large = number(2) == 2;
    at_ = 12;
    channels = static_cast<int>(number(2));
    size.height = static_cast<int>(std::min<int64_t>(number(4), INT32_MAX));
    size.width = static_cast<int>(std::min<int64_t>(number(4), INT32_MAX));
    depth = static_cast<int>(number(2));
    mode = static_cast<int>(number(2));
    const int64_t palette_end = end_of_section(4);
    if (mode == kIndexed) palette = file.bytes_at(at_, kPaletteBytes);
    at_ = palette_end;
    for (const int64_t end = end_of_section(4); at_ < end;) read_resource();
    read_layers();
  }

  /// All the reds, then the greens, then the blues.
  static constexpr size_t kPaletteBytes = 768;

  bool is_large = false;  ///< A PSB.
  int channels = 0;
  Size size;
  std::string palette;
  int clear_index = -1;
  Credit credit;
  int depth = 8;
  int mode = kRgb;
  Resolution resolution;
  Profile profile;
  int64_t merged_begin = 0;
  bool has_spot_channels = false;
  bool has_layers = false;
  bool has_merged_picture = true;
  bool is_transparent = false;  ///< Otherwise a channel after the colours is a saved selection.

 private:
  int64_t number(int length) {
    const std::string bytes = file_.bytes_at(at_, length);
    if (std::ssize(bytes) < length) file_.fail_truncated();
    at_ += length;
    return static_cast<int64_t>(high_first(bytes) & INT64_MAX);
  }

  /// Reads a section's length.
  int64_t end_of_section(int length_bytes) {
    const int64_t length = number(length_bytes);
    if (length > file_.size() - at_) file_.fail_truncated();
    return at_ + length;
  }

  void read_resource() {
    enum : uint16_t {
      kResolution = 1005,
      kOldChannels = 1007,
      kProfile = 1039,
      kClearIndex = 1047,
      kVersion = 1057,
      kXmp = 1060,
      kChannels = 1077
    };
    constexpr int kSpot = 2;
    at_ += 4;
    const int64_t kind = number(2);
    const int64_t name_length = number(1);
    at_ += name_length | 1;
    const int64_t end = end_of_section(4);
    const int64_t begin = at_;
    if (kind == kResolution) {
      resolution.across = static_cast<double>(number(4)) / 65536;
      at_ += 4;
      resolution.down = static_cast<double>(number(4)) / 65536;
    } else if (kind == kProfile) {
      const std::string bytes = file_.bytes_at(begin, end - begin);
      profile.assign(bytes.begin(), bytes.end());
    } else if (kind == kClearIndex) {
      clear_index = static_cast<int>(number(2));
    } else if (kind == kXmp) {
      constexpr int64_t kMostXmpBytes = 1 << 20;
      add_credit_in_xmp(credit, file_.bytes_at(begin, std::min(end - begin, kMostXmpBytes)));
    } else if (kind == kVersion) {
      at_ += 4;
      has_merged_picture = number(1) != 0;
    } else if (kind == kChannels || kind == kOldChannels) {
      // Each channel's colour and opacity come before its kind.
      for (at_ += kind == kChannels ? 16 : 12; at_ < end; at_ += kind == kChannels ? 12 : 13)
        has_spot_channels = number(1) == kSpot || has_spot_channels;
    }
    at_ = end + (end - begin) % 2;
  }

  /// A negative count of layers says that the merged picture is transparent.
  void count_layers(int64_t end) {
    const auto count = static_cast<int16_t>(at_ < end ? number(2) : 0);
    has_layers = has_layers || count != 0;
    is_transparent = is_transparent || count < 0;
  }

  void read_layers() {
    const int length_bytes = is_large ? 8 : 4;
    const int64_t end = merged_begin = end_of_section(length_bytes);
    if (at_ + length_bytes > end) return;
    const int64_t layers_end = end_of_section(length_bytes);
    count_layers(layers_end);
    at_ = layers_end;
    if (depth <= 8 || at_ + 4 > end) return;
    // Deeper files have these facts in the first of the blocks that follow the mask.
    for (at_ = end_of_section(4); at_ + 8 + length_bytes <= end;) {
      const std::string key = file_.bytes_at(at_ + 4, 4);
      at_ += 8;
      if (key == "Lr16" || key == "Lr32") return count_layers(end_of_section(length_bytes));
      if (key != "Mt16" && key != "Mt32") return;
      is_transparent = true;
      at_ = end_of_section(length_bytes);
    }
  }

  const InputFile& file_;
  int64_t at_ = 0;
};

void require_merged_picture(const InputFile& file, const PhotoshopHeader& header) {
  if (header.mode == PhotoshopHeader::kMultichannel)
    file.fail(
        "it is in Photoshop's Multichannel mode, which has no one picture; save it as RGB or CMYK");
  if (header.has_spot_channels)
    file.fail("it has spot channels, which its merged picture leaves out; merge or delete them");
  if (header.has_layers && !header.has_merged_picture)
    file.fail(
        "it has layers but no merged picture; save it with Maximize Compatibility, or flatten it");
}

/// One channel of the merged picture, which is stored after the one before: plain, or with each row
/// in runs and a table of the rows' lengths ahead of them all.
class ChannelRows {
 public:
  ChannelRows(const InputFile& file, const PhotoshopHeader& header, int index)
      : file_(file),
        row_bytes_(divide_up<int64_t>(int64_t{header.size.width} * header.depth, 8)),
        length_bytes_(header.is_large ? 4 : 2),
        table_(header.merged_begin + 2),
        at_(table_) {
    const uint64_t compression = high_first(taken(header.merged_begin, 2));
    if (compression > 1) file.fail_unsupported("Photoshop file", "its merged picture is deflated");
    is_in_runs_ = compression == 1;
    const int64_t rows_before = int64_t{index} * header.size.height;
    at_ += is_in_runs_ ? int64_t{length_bytes_} * header.channels * header.size.height
                       : rows_before * row_bytes_;
    for (int64_t row = 0; is_in_runs_ && row < rows_before; ++row) at_ += next_length();
  }

  void advance() {
    const int64_t length = is_in_runs_ ? next_length() : row_bytes_;
    if (length > 2 * row_bytes_ + 2) file_.fail_damaged("Photoshop file", "a row is too long");
    const std::string stored = taken(at_, length);
    at_ += length;
    row = is_in_runs_ ? unpacked(stored) : stored;
  }

  std::string row;

 private:
  [[nodiscard]] std::string taken(int64_t at, int64_t count) const {
    std::string bytes = file_.bytes_at(at, count);
    if (std::ssize(bytes) < count) file_.fail_truncated();
    return bytes;
  }

  int64_t next_length() {
    table_ += length_bytes_;
    return static_cast<int64_t>(high_first(taken(table_ - length_bytes_, length_bytes_)));
  }

  /// A byte under 128 counts the bytes that follow; one over it, the repeats of the next.
  [[nodiscard]] std::string unpacked(std::string_view runs) const {
    std::string bytes;
    for (size_t at = 0; at + 1 < runs.size() && std::ssize(bytes) < row_bytes_;) {
      const auto code = static_cast<uint8_t>(runs[at++]);
      if (code > 128) bytes.append(257 - code, runs[at++]);
      if (code >= 128) continue;
      bytes += runs.substr(at, code + 1);
      at += code + 1;
    }
    if (std::ssize(bytes) < row_bytes_) file_.fail_damaged("Photoshop file", "a row is too short");
    return bytes;
  }

  const InputFile& file_;
  int64_t row_bytes_;
  int length_bytes_;
  int64_t table_;
  int64_t at_;
  bool is_in_runs_ = false;
};

class MergedPicture final : public RowSource {
 public:
  using enum PhotoshopHeader::Mode;

  MergedPicture(InputFile file, const Decoding& decoding) : file_(std::move(file)), header_(file_) {
    require_merged_picture(file_, header_);
    const int mode = header_.mode;
    const int depth = header_.depth;
    colours_ = mode == kCmyk ? 4 : mode == kRgb || mode == kLab ? 3 : 1;
    const bool fits = mode == kBitmap ? depth == 1
                      : mode == kIndexed
                          ? depth == 8 && header_.palette.size() == PhotoshopHeader::kPaletteBytes
                          : depth == 8 || depth == 16 || (depth == 32 && mode <= kRgb);
    if (!fits || header_.channels < colours_ || (mode > kCmyk && mode != kDuotone && mode != kLab))
      file_.fail_damaged("Photoshop file", "its mode, depth and channels do not go together");
    file_.require_size(header_.size);
    const bool has_alpha = mode == kIndexed ? header_.clear_index >= 0
                                            : header_.is_transparent && header_.channels > colours_;
    format_ = {header_.size, (mode == kIndexed ? 3 : colours_) + (has_alpha ? 1 : 0),
               depth > 8 ? 16 : 8};
    format_.cmyk = mode == kCmyk;
    if (depth == 32)
      encoder_.emplace(chromaticities_of(header_.profile), decoding.backdrop, decoding.as_data);
  }

  [[nodiscard]] const PhotoshopHeader& header() const { return header_; }
  [[nodiscard]] const PictureFormat& format() const override { return format_; }
  [[nodiscard]] int64_t footprint() const override {
    return 4 * static_cast<int64_t>(format_.row_bytes());
  }

  void read(uint8_t* row) override {
    while (std::ssize(channels_) < (header_.mode == kIndexed ? 1 : format_.channels))
      channels_.emplace_back(file_, header_, static_cast<int>(channels_.size()));
    for (ChannelRows& channel : channels_) channel.advance();
    for (int64_t x = 0, at = 0; x < format_.size.width; ++x) {
      const Pixel pixel = header_.mode == kIndexed ? indexed_pixel(x) : plain_pixel(x);
      for (int c = 0; c < format_.channels; ++c, ++at) {
        if (format_.depth == 8) row[at] = static_cast<uint8_t>((pixel[c] + 128) / 257);
        if (format_.depth == 16) reinterpret_cast<uint16_t*>(row)[at] = pixel[c];
      }
    }
  }

 private:
  using Pixel = std::array<uint16_t, 5>;

  [[nodiscard]] Pixel indexed_pixel(int64_t x) const {
    const auto index = static_cast<uint8_t>(channels_[0].row[x]);
    Pixel pixel{0, 0, 0, static_cast<uint16_t>(index == header_.clear_index ? 0 : 65535)};
    for (size_t c = 0; c < 3; ++c)
      pixel[c] = 257 * static_cast<uint8_t>(header_.palette[256 * c + index]);
    return pixel;
  }

  /// From 0 to 1, or for light beyond.
  [[nodiscard]] float sample(int channel, int64_t x) const {
    const std::string_view row = channels_[channel].row;
    if (header_.depth == 1) return (row[x / 8] & 0x80 >> x % 8) != 0 ? 0 : 1;
    const int bytes = header_.depth / 8;
    const auto value = static_cast<uint32_t>(high_first(row.substr(x * bytes, bytes)));
    return bytes == 4 ? std::bit_cast<float>(value)
                      : static_cast<float>(value) / (bytes == 1 ? 255.0F : 65535.0F);
  }

  /// The colours are stored as if laid over white, and inks as their complements.
  [[nodiscard]] Pixel plain_pixel(int64_t x) const {
    const float alpha = format_.has_alpha() ? sample(colours_, x) : 1;
    Pixel pixel{};
    if (encoder_) {
      const auto light = [&](int c) { return sample(std::min(c, colours_ - 1), x) - (1 - alpha); };
      const auto shown = encoder_->pixel({light(0), light(1), light(2)}, alpha);
      std::copy_n(shown.begin(), colours_, pixel.begin());
      pixel[colours_] = shown[3];
      return pixel;
    }
    const auto level = [](float share) {
      return static_cast<uint16_t>(std::lrint(65535 * std::clamp(share, 0.0F, 1.0F)));
    };
    for (int c = 0; c < colours_; ++c) {
      // Lab's a and b are 0 at 128 of 255; at 16 bits Photoshop puts that at 0x8000, and not
      // 0x8080.
      const bool is_signed = header_.mode == kLab && c > 0;
      const float white = is_signed ? 128.0F / 255 : 1;
      const float stored = sample(c, x) * (is_signed && header_.depth == 16 ? 257.0F / 256 : 1);
      const float own = alpha > 0 ? (stored - white * (1 - alpha)) / alpha : white;
      pixel[c] = level(format_.cmyk ? 1 - own : own);
    }
    pixel[colours_] = level(alpha);
    return pixel;
  }

  InputFile file_;
  PhotoshopHeader header_;
  PictureFormat format_;
  int colours_ = 1;  ///< As they are stored.
  std::optional<LightEncoder> encoder_;
  std::vector<ChannelRows> channels_;
};

}  // namespace

Decoded read_photoshop(InputFile file, const Decoding& decoding) {
  const std::string path = file.path();
  auto picture = std::make_unique<MergedPicture>(std::move(file), decoding);
  const PhotoshopHeader& header = picture->header();
  if (header.mode == PhotoshopHeader::kDuotone)
    decoding.notice(path + ": it is a duotone, and is read as its greys, without its inks");
  // 32 bits are linear light, which has been converted already.
  return {.rows = std::move(picture),
          .profile = header.depth <= 16 ? header.profile : Profile(),
          .exif = {.credit = header.credit},
          .resolution = header.resolution,
          .lab = header.mode == PhotoshopHeader::kLab};
}

}  // namespace morphogen::inline io
