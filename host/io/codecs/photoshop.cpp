#include "io/codecs/photoshop.h"

#include <algorithm>
#include <cstring>
#include <limits>

#include "core/spool.h"
#include "image/changed_source.h"

namespace morphogen::inline io {
namespace {

/// What a Photoshop file says ahead of its pixels. Adobe's "Photoshop File Formats Specification"
/// has the layout.
class PhotoshopHeader {
 public:
  enum Mode : uint8_t { kBitmap, kGrey, kIndexed, kRgb, kCmyk, kMultichannel = 7, kDuotone, kLab };

  explicit PhotoshopHeader(const InputFile& file) : file_(file) {
    file.require_seekable();
    at_ = 4;
    is_large = number(2) == 2;
    at_ = 22;
    depth = static_cast<int>(number(2));
    mode = static_cast<int>(number(2));
    at_ = end_of_section(4);
    for (const int64_t end = end_of_section(4); at_ < end;) read_resource();
    read_layers();
  }

  bool is_large = false;  ///< A PSB.
  int depth = 8;
  int mode = kRgb;
  Resolution resolution;
  Profile profile;
  int64_t layers_begin = 0;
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
    uint64_t value = 0;
    for (const uint8_t byte : bytes) value = value << 8 | byte;
    return static_cast<int64_t>(value & INT64_MAX);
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
      kVersion = 1057,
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
    layers_begin = at_;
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

/// A copy with one empty layer in place of all. OpenImageIO refuses a file if it cannot read the
/// layers, as it cannot those that are deflated, though only the merged picture is wanted.
InputFile without_layers(const InputFile& file, const PhotoshopHeader& header,
                         const std::string& scratch) {
  const auto with_length = [&](const std::string& bytes) {
    return std::string(header.is_large ? 7 : 3, '\0') + static_cast<char>(bytes.size()) + bytes;
  };
  const std::string count = header.is_transparent ? "\xFF\xFF" : std::string("\0\1", 2);
  // No area and no channels; how it blends; and twelve bytes that say it has no mask and no name.
  const std::string layer =
      std::string(18, '\0') + "8BIMnorm" + std::string(7, '\0') + '\x0C' + std::string(12, '\0');
  const Descriptor copy = Descriptor::in_folder(scratch_folder(scratch));
  const auto add = [&](const std::string& bytes) {
    if (const int error = copy ? write_all(copy.number(), bytes.data(), bytes.size()) : errno)
      file.fail("cannot copy it to " + scratch_folder(scratch) + " (" + std::strerror(error) +
                "); give another --scratch");
  };
  const auto add_part = [&](int64_t begin, int64_t end) {
    constexpr int64_t kPieceBytes = 1 << 20;
    for (; begin < end; begin += kPieceBytes)
      add(file.bytes_at(begin, std::min(kPieceBytes, end - begin)));
  };
  add_part(0, header.layers_begin);
  add(with_length(with_length(count + layer) + std::string(4, '\0')));
  add_part(header.merged_begin, file.size());
  return InputFile("/proc/self/fd/" + std::to_string(copy.number()), file.path());
}

/// Photoshop stores the complement of each ink; and at 16 bits Lab's zero is 0x8000, not 0x8080.
std::unique_ptr<RowSource> in_usual_form(std::unique_ptr<RowSource> rows, bool inks) {
  PictureFormat format = rows->format();
  format.cmyk = inks;
  return changed_source(
      std::move(rows), format,
      [inks, channels = format.channels]<class Sample>(const Sample* in, Sample* out) {
        constexpr int kFull = std::numeric_limits<Sample>::max();
        std::copy_n(in, channels, out);
        for (int c = inks ? 0 : 1; c < (inks ? 4 : 3); ++c)
          out[c] = static_cast<Sample>(inks ? kFull - in[c] : std::min(in[c] + in[c] / 256, kFull));
      });
}

}  // namespace

Decoded read_photoshop(const InputFile& file,
                       const std::function<Decoded(const InputFile&)>& by_library,
                       const std::function<Decoded()>& by_ffmpeg, const Decoding& decoding) {
  const Notice& notice = decoding.notice;
  const PhotoshopHeader header(file);
  require_merged_picture(file, header);
  const bool inks = header.mode == PhotoshopHeader::kCmyk;
  const bool lab = header.mode == PhotoshopHeader::kLab;
  const bool duotone = header.mode == PhotoshopHeader::kDuotone;
  const bool ffmpeg_can = !header.is_large && header.depth <= 16 && !inks && !lab;

  Decoded decoded = duotone ? Decoded() : by_library(file);
  if (!decoded.rows && !duotone && header.has_layers)
    decoded = by_library(without_layers(file, header, decoding.scratch));
  if (decoded.rows && (inks || lab)) decoded.rows = in_usual_form(std::move(decoded.rows), inks);
  const bool lost_alpha =
      decoded.rows && header.is_transparent && !decoded.rows->format().has_alpha();
  if (ffmpeg_can && (!decoded.rows || lost_alpha)) {
    decoded = by_ffmpeg();
    if (header.mode != PhotoshopHeader::kIndexed)
      decoded.alpha = header.is_transparent ? AlphaKind::over_white : AlphaKind::unused;
  } else if (!decoded.rows) {
    file.fail_unsupported(
        "Photoshop file",
        duotone ? "a large duotone" : "it needs OpenImageIO, which is missing or refuses it");
  } else if (lost_alpha) {
    notice(file.path() +
           ": its transparency is read as white; save it as PNG or TIFF to keep that");
  }
  if (duotone)
    notice(file.path() + ": it is a duotone, and is read as its greys, without its inks");
  decoded.resolution = header.resolution;
  decoded.lab = lab;
  // 32 bits are linear light, which has been converted already.
  if (header.depth <= 16) decoded.profile = header.profile;
  return decoded;
}

}  // namespace morphogen::inline io
