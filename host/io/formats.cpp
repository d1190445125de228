#include "io/formats.h"

#include <algorithm>
#include <array>

namespace morphogen {
namespace {

using namespace std::string_view_literals;

struct Signature {
  size_t offset;
  std::string_view bytes;
  Recognised format;
};

constexpr Recognised kTiff{FileKind::tiff, "TIFF"};
constexpr Recognised kVideo{FileKind::video, "video"};
constexpr Recognised kRaw{FileKind::other_picture, "camera raw", "dcraw -T -w FILE"};
constexpr Recognised kHeic{FileKind::other_picture, "HEIC", "heif-convert FILE photo.png"};

constexpr Recognised other(std::string_view name) {
  return {FileKind::other_picture, name, "vips copy FILE photo.png"};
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
    Signature{0, "IIRO", kRaw},
    Signature{0, "IIU\0"sv, kRaw},
    Signature{0, "FUJIFILM", kRaw},
    Signature{4, "ftypcrx", kRaw},
    Signature{4, "ftyphei", kHeic},
    Signature{4, "ftypmif1", kHeic},
    Signature{4, "ftypavif", other("AVIF")},
    Signature{8, "WEBP", {FileKind::other_picture, "WebP", "dwebp FILE -o photo.png"}},
    Signature{4, "JXL ", other("JPEG XL")},
    Signature{0, "\xFF\x0A", other("JPEG XL")},
    Signature{4, "jP  ", other("JPEG 2000")},
    Signature{0, "BM", other("BMP")},
    Signature{0, "8BPS", other("Photoshop")},
    Signature{0, "%PDF", other("PDF")},
    Signature{0, "v/1\x01", other("OpenEXR")},
    Signature{0, "<svg", other("SVG")},
    Signature{0, "P6", other("PPM")},
    Signature{0, "P5", other("PGM")},
    Signature{0, "GIF8", {FileKind::video, "GIF"}},
    Signature{4, "ftyp", kVideo},
    Signature{4, "moov", kVideo},
    Signature{4, "mdat", kVideo},
    Signature{4, "wide", kVideo},
    Signature{8, "AVI ", kVideo},
    Signature{0, "\x1A\x45\xDF\xA3", kVideo},
    Signature{0, "\x06\x0E\x2B\x34", kVideo},
    Signature{0, "\x30\x26\xB2\x75", kVideo},
    Signature{0, "\0\0\x01\xBA"sv, kVideo},
    Signature{0, "\x47\x40", kVideo},
    Signature{4, "\x47\x40", kVideo},
    Signature{0, "FLV\x01", kVideo},
    Signature{0, "OggS", kVideo},
};

constexpr std::array kRawExtensions{".nef"sv, ".nrw"sv, ".arw"sv, ".dng"sv,
                                    ".pef"sv, ".srw"sv, ".3fr"sv};

}  // namespace

Recognised recognise(std::string_view head, std::string_view extension) {
  for (const auto& [offset, bytes, format] : kSignatures) {
    if (offset > head.size() || !head.substr(offset).starts_with(bytes)) continue;
    const bool raw =
        std::find(kRawExtensions.begin(), kRawExtensions.end(), extension) != kRawExtensions.end();
    return format.kind == FileKind::tiff && raw ? kRaw : format;
  }
  return {};
}

}  // namespace morphogen
