#include "io/pictures.h"

#include <dlfcn.h>

#include <filesystem>

#include "core/modules.h"
#include "core/text.h"
#include "image/unpacking_sink.h"
#include "io/artwork/artwork.h"
#include "io/codecs/gif_reader.h"
#include "io/codecs/gif_writer.h"
#include "io/codecs/jpeg.h"
#include "io/codecs/png_reader.h"
#include "io/codecs/png_writer.h"
#include "io/codecs/tiff_reader.h"
#include "io/codecs/tiff_writer.h"
#include "io/formats.h"
#include "io/optional/readers.h"
#include "io/upright.h"
#include "io/video/ffmpeg_reader.h"
#include "morphogen/error.h"

namespace morphogen {
namespace {

/// Enough for a phone's photograph. It does not follow the budget, so that the least budget that an
/// error names is still enough once it is given.
constexpr int64_t kMostHeldInput = int64_t{48} << 20;

[[noreturn]] void advise_conversion(const InputFile& file, const Recognised& format,
                                    const std::string& why) {
  file.fail(std::string(format.name) + " is not read" + why +
            "; convert it to PNG, JPEG or TIFF, as with '" + std::string(format.converter) + "'");
}

Decoded read_optional_format(InputFile file, const Recognised& format) {
  const std::string path = find_module("libmorphogen_formats.so");
  if (path.empty())
    advise_conversion(file, format, " without libmorphogen_formats.so, which is missing");
  void* entry = load_module(path, "morphogen_formats_module");
  if (entry == nullptr) advise_conversion(file, format, std::string(" here (") + dlerror() + ")");
  const FormatsModule& module = *reinterpret_cast<decltype(&morphogen_formats_module)>(entry)();
  if (std::string(module.version) != MORPHOGEN_VERSION)
    throw Error(path + " is from version " + module.version + "; install morphogen again");
  const PictureReader read = module.reader_of(format.kind);
  if (read == nullptr)
    advise_conversion(file, format, " by this copy, which was built without its library");
  return read(std::move(file));
}

[[noreturn]] void refuse_moving(const std::string& path) {
  throw Error(path +
              ": it is a video or a moving picture, and one picture is needed here; take a frame "
              "with 'ffmpeg -i FILE -frames:v 1 photo.png'");
}

}  // namespace

Decoded decode_picture(InputFile file, const Decoding& decoding) {
  if (file.head().empty()) file.fail("the file is empty; give a picture");
  switch (const Recognised format = recognise(file); format.kind) {
    case FileKind::png:
      return read_png(std::move(file), {kMostHeldInput, decoding.scratch});
    case FileKind::jpeg:
      return read_jpeg(std::move(file));
    case FileKind::tiff:
      return read_tiff(std::move(file));
    case FileKind::gif:
      return read_gif(std::move(file));
    case FileKind::heic:
    case FileKind::avif:
    case FileKind::webp:
    case FileKind::exr:
      return read_optional_format(std::move(file), format);
    case FileKind::refused:
      advise_conversion(file, format, "");
    case FileKind::y4m:
    case FileKind::video:
      refuse_moving(file.path());
    default:
      MediaFile media(std::move(file));
      if (!media.is_still()) refuse_moving(media.file.path());
      return read_still_with_ffmpeg(std::move(media));
  }
}

std::unique_ptr<RowSource> as_shown(Decoded decoded, const Decoding& decoding) {
  if (decoding.ignore_profile) {
    decoded.profile.clear();
    decoded.colour = {};
  }
  auto rows =
      upright(std::move(decoded.rows), decoded.orientation, {kMostHeldInput, decoding.scratch});
  if (decoded.profile.empty()) rows = cicp_to_srgb(std::move(rows), decoded.colour);
  return decoding.cmyk ? to_cmyk(std::move(rows), decoded.profile, decoding.press)
                       : to_srgb(std::move(rows), decoded.profile);
}

std::unique_ptr<RowSource> open_picture(InputFile file, const Decoding& decoding) {
  const std::string path = file.path();
  Decoded decoded = decode_picture(std::move(file), decoding);
  if (decoded.moves()) refuse_moving(path);
  return as_shown(std::move(decoded), decoding);
}

std::unique_ptr<RowSource> open_picture(const std::string& path, const Decoding& decoding) {
  return open_picture(InputFile(path), decoding);
}

bool names_picture(const std::string& path) {
  constexpr std::array kWritten{".png", ".tif", ".tiff", ".jpg", ".jpeg", ".gif", ".svg", ".pdf"};
  return std::find(kWritten.begin(), kWritten.end(), extension_of(path)) != kWritten.end();
}

void require_picture_extension(const std::string& path) {
  if (names_picture(path)) return;
  throw UsageError(
      path + ": the extension picks the output's format; use .png, .tif, .jpg, .gif, .svg or .pdf");
}

std::unique_ptr<RowSink> create_picture(const std::string& path, OutputSet& outputs,
                                        const Encoding& encoding) {
  require_picture_extension(path);
  const std::string extension = extension_of(path);
  OutputFile& file = outputs.create(path);
  if (extension == ".png") return write_png(file, encoding);
  if (extension == ".svg" || extension == ".pdf")
    return write_artwork(file, encoding, extension == ".svg");
  if (extension.starts_with(".tif")) return write_tiff(file, encoding);
  return std::make_unique<UnpackingSink>(extension == ".gif" ? write_gif(file)
                                                             : write_jpeg(file, encoding));
}

std::string extension_of(const std::string& path) {
  return lower_case(std::filesystem::path(path).extension().string());
}

}  // namespace morphogen
