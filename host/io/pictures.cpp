#include "io/pictures.h"

#include <filesystem>

#include "core/text.h"
#include "core/unpacking_sink.h"
#include "io/formats.h"
#include "io/jpeg.h"
#include "io/png_reader.h"
#include "io/png_writer.h"
#include "io/svg_writer.h"
#include "io/tiff_reader.h"
#include "io/tiff_writer.h"
#include "io/upright.h"
#include "morphogen/error.h"

namespace morphogen {
namespace {

/// Enough for a phone's photograph. It does not follow the budget, so that the least budget that an
/// error names is still enough once it is given.
constexpr int64_t kMostHeldInput = int64_t{48} << 20;

Decoded decode(InputFile file, const Spill& spill) {
  if (file.head().empty()) file.fail("the file is empty; give a picture");
  const Recognised format = recognise(file.head(), extension_of(file.path()));
  switch (format.kind) {
    case FileKind::png:
      return read_png(std::move(file), spill);
    case FileKind::jpeg:
      return read_jpeg(std::move(file));
    case FileKind::tiff:
      return read_tiff(std::move(file));
    case FileKind::other_picture:
      file.fail(std::string(format.name) +
                " is not read; convert it to PNG, JPEG or TIFF, as with '" +
                std::string(format.converter) + "'");
    case FileKind::y4m:
    case FileKind::video:
      file.fail("it is " + std::string(format.name) +
                ", and one picture is needed here; take a frame with 'ffmpeg -i FILE -frames:v 1 "
                "photo.png'");
    default:
      file.fail("it is not a PNG, JPEG or TIFF picture; convert it to one");
  }
}

}  // namespace

std::unique_ptr<RowSource> open_picture(InputFile file, const Decoding& decoding) {
  const Spill spill{kMostHeldInput, decoding.scratch};
  Decoded decoded = decode(std::move(file), spill);
  if (decoding.ignore_profile) decoded.profile.clear();
  auto rows = upright(std::move(decoded.rows), decoded.orientation, spill);
  return decoding.cmyk ? to_cmyk(std::move(rows), decoded.profile, decoding.press)
                       : to_srgb(std::move(rows), decoded.profile);
}

std::unique_ptr<RowSource> open_picture(const std::string& path, const Decoding& decoding) {
  return open_picture(InputFile(path), decoding);
}

std::string recipe_in(InputFile file) {
  return decode(std::move(file), {}).recipe;
}

Profile profile_in(InputFile file) {
  return decode(std::move(file), {}).profile;
}

void require_picture_extension(const std::string& path) {
  for (const char* known : {".png", ".tif", ".tiff", ".jpg", ".jpeg", ".svg"}) {
    if (extension_of(path) == known) return;
  }
  throw UsageError(path +
                   ": the extension picks the output's format; use .png, .tif, .jpg or .svg");
}

std::unique_ptr<RowSink> create_picture(const std::string& path, const Encoding& encoding) {
  require_picture_extension(path);
  const std::string extension = extension_of(path);
  if (extension == ".png") return write_png(path, encoding);
  if (extension == ".tif" || extension == ".tiff") return write_tiff(path, encoding);
  if (extension == ".jpg" || extension == ".jpeg")
    return std::make_unique<UnpackingSink>(write_jpeg(path, encoding));
  return write_svg(path);
}

std::string extension_of(const std::string& path) {
  return lower_case(std::filesystem::path(path).extension().string());
}

}  // namespace morphogen
