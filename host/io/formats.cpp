#include "io/formats.h"

#include <algorithm>
#include <array>

#include "io/pictures.h"

namespace morphogen::inline io {
namespace {

using namespace std::string_view_literals;

struct Signature {
  size_t offset;
  std::string_view bytes;
  Recognised format;
};

constexpr std::string_view kByVips = "vips copy FILE photo.png";
constexpr Recognised kTiff{FileKind::tiff, "TIFF"};
constexpr Recognised kSvg{FileKind::svg, "SVG"};
constexpr Recognised kVideo{FileKind::video, "video"};
constexpr Recognised kRaw{FileKind::refused, "camera raw", "dcraw -T -w FILE"};
constexpr Recognised kHeic{FileKind::heic, "HEIC", "heif-convert FILE photo.png"};
constexpr Recognised kAvif{FileKind::avif, "AVIF", "avifdec FILE photo.png"};

constexpr Recognised by_ffmpeg(std::string_view name) {
  return {FileKind::ffmpeg_picture, name};
}

constexpr Recognised by_library(std::string_view name, std::string_view extension) {
  return {FileKind::other_picture, name, {}, extension};
}

/// The first that matches counts.
constexpr std::array kSignatures{
    Signature{0, "\x89PNG", {FileKind::png, "PNG"}},
    Signature{0, "\xFF\xD8\xFF", {FileKind::jpeg, "JPEG"}},
    Signature{8, "CR\x02", kRaw},
    Signature{0, "II*\0"sv, kTiff},
    Signature{0, "MM\0*"sv, kTiff},
    Signature{0, "II+\0"sv, kTiff},
    Signature{0, "MM\0+"sv, kTiff},
    Signature{0, "YUV4MPEG2", {FileKind::y4m, "Y4M video"}},
    Signature{0, "GIF8", {FileKind::gif, "GIF"}},
    Signature{0, "IIRO", kRaw},
    Signature{0, "IIU\0"sv, kRaw},
    Signature{0, "FUJIFILM", kRaw},
    Signature{4, "ftypcrx", kRaw},
    Signature{4, "ftyphei", kHeic},
    Signature{4, "ftypmif", kHeic},
    Signature{4, "ftypavif", kAvif},
    Signature{4, "ftypavis", kAvif},
    Signature{8, "WEBP", {FileKind::webp, "WebP", "dwebp FILE -o photo.png"}},
    Signature{
        0, "v/1\x01", {FileKind::exr, "OpenEXR", "oiiotool FILE --tocolorspace sRGB -o photo.png"}},
    Signature{4, "JXL ", {FileKind::jxl, "JPEG XL"}},
    Signature{0, "\xFF\x0A", {FileKind::jxl, "JPEG XL"}},
    Signature{0, "8BPS", {FileKind::photoshop, "Photoshop"}},
    Signature{4, "jP  ", by_library("JPEG 2000", "jp2")},
    Signature{0, "\xFF\x4F\xFF\x51", by_library("JPEG 2000", "j2k")},
    Signature{0, "BM", by_library("BMP", "bmp")},
    Signature{0, "SDPX", by_library("DPX", "dpx")},
    Signature{0, "XPDS", by_library("DPX", "dpx")},
    Signature{0, "\x80\x2A\x5F\xD7", by_library("Cineon", "cin")},
    Signature{0, "#?RADIANCE", by_library("Radiance", "hdr")},
    Signature{0, "#?RGBE", by_library("Radiance", "hdr")},
    Signature{0, "\x01\xDA", by_library("SGI", "sgi")},
    Signature{0, "qoif", by_ffmpeg("QOI")},
    Signature{0, "P7\n", by_ffmpeg("PAM")},
    Signature{0, "%PDF", {FileKind::refused, "PDF", kByVips}},
    Signature{0, "<svg", kSvg},
    Signature{4, "ftyp", kVideo},
    Signature{4, "moov", kVideo},
    Signature{4, "mdat", kVideo},
    Signature{8, "AVI ", kVideo},
    Signature{0, "\x1A\x45\xDF\xA3", kVideo},
};

constexpr std::array kRawExtensions{".nef"sv, ".nrw"sv, ".arw"sv, ".dng"sv,
                                    ".pef"sv, ".srw"sv, ".3fr"sv};

}  // namespace

Recognised recognise(const InputFile& file) {
  const std::string_view head = file.head();
  const std::string extension = extension_of(file.path());
  for (const auto& [offset, bytes, format] : kSignatures) {
    if (offset > head.size() || !head.substr(offset).starts_with(bytes)) continue;
    if (format.kind == FileKind::tiff && std::ranges::count(kRawExtensions, extension) > 0)
      return kRaw;
    if (format.kind == FileKind::jpeg && extension.starts_with(".mj")) return kVideo;
    // The two share their general brand, and an AVIF then names its own among the others.
    if (format.kind == FileKind::heic && head.find("avif") != head.npos) return kAvif;
    return format;
  }
  if (head.size() > 2 && head[0] == 'P' && "123456Ff"sv.find(head[1]) != head.npos &&
      " \t\r\n#"sv.find(head[2]) != head.npos)
    return by_library("Netpbm", "pnm");
  if (extension == ".svg") return kSvg;
  return extension == ".tga" ? by_library("Targa", "tga") : Recognised();
}

bool is_moving_png(const InputFile& file) {
  // A chunk's length and name, and in an animation's control chunk the number of frames.
  std::array<char, 12> chunk{};
  const auto number = [&chunk](int at) {
    uint32_t value = 0;
    for (int i = at; i < at + 4; ++i) value = value << 8 | static_cast<uint8_t>(chunk[i]);
    return value;
  };
  for (int64_t at = 8; read_at(file.descriptor(), chunk.data(), chunk.size(), at) == chunk.size();
       at += int64_t{12} + number(0)) {
    const std::string_view name(&chunk[4], 4);
    if (name == "acTL") return number(8) > 1;
    if (name == "IDAT" || name.front() < 'A') break;
  }
  return false;
}

}  // namespace morphogen::inline io
