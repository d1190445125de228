#include "io/pictures.h"

#include <filesystem>

#include "core/os/modules.h"
#include "core/text.h"
#include "image/unpacking_sink.h"
#include "io/artwork/artwork.h"
#include "io/codecs/gif_reader.h"
#include "io/codecs/gif_writer.h"
#include "io/codecs/jpeg.h"
#include "io/codecs/photoshop.h"
#include "io/codecs/plain_headers.h"
#include "io/codecs/png_reader.h"
#include "io/codecs/png_writer.h"
#include "io/formats.h"
#include "io/graphics/graphic.h"
#include "io/optional/readers.h"
#include "io/tiff/tiff_reader.h"
#include "io/tiff/tiff_writer.h"
#include "io/video/ffmpeg_reader.h"
#include "morphogen/error.h"

namespace morphogen::inline io {
namespace {

[[noreturn]] void advise_conversion(const InputFile& file, const Recognised& format,
                                    const std::string& why) {
  file.fail(std::string(format.name) + " is not read" + why +
            "; convert it to PNG, JPEG or TIFF, as with '" + std::string(format.converter) + "'");
}

/// A module's reader of a format, or else why there is none.
struct OptionalReader {
  OptionalReader(const std::string& module_file, FileKind kind) {
    const std::string path = find_module(module_file);
    if (path.empty()) {
      why_not = " without " + module_file + ", which is missing";
    } else if (const auto* module = load_module<FormatsModule>(path, "morphogen_formats_module")) {
      read = module->reader_of(kind);
    } else {
      why_not = " here (" + loading_problem() + ")";
    }
  }

  PictureReader read = nullptr;
  std::string why_not = " by this copy, which was built without its library";
};

/// For a format that ffmpeg reads too, though it passes over profiles and resolutions.
Decoded read_by_library(const InputFile& file, const Recognised& format, const Decoding& decoding) {
  const OptionalReader library(format.kind == FileKind::jxl ? kFormatsModule : kOpenImageIoModule,
                               format.kind);
  const auto again = [&] { return InputFile(file.seekable_name(), file.path()); };
  Decoded decoded;
  if (library.read != nullptr && !is_misread_by_openimageio(file, format.name))
    decoded = library.read(again(), decoding);
  if (!decoded.rows) {
    if (!decoding.may_use_ffmpeg)
      file.fail("only ffmpeg reads it here; name it on the command line");
    decoded = read_still_with_ffmpeg(MediaFile(again()));
    if (library.read == nullptr) {
      decoding.notice(std::string(format.name) + " is read through ffmpeg" + library.why_not +
                      "; its profile and resolution may be lost");
    }
  }
  if (format.name == "BMP") describe_bmp(file, decoded);
  return decoded;
}

[[noreturn]] void refuse_moving(const std::string& path) {
  throw Error(path +
              ": it is a video or a moving picture, and one picture is needed here; take a frame "
              "with 'ffmpeg -i FILE -frames:v 1 photo.png'");
}

std::unique_ptr<RowSink> writer_for(OutputFile& file, const Encoding& encoding) {
  const std::string extension = extension_of(file.path());
  if (extension == ".png") return write_png(file, encoding);
  if (names_artwork(file.path())) return write_artwork(file, encoding, extension == ".svg");
  if (extension.starts_with(".tif")) return write_tiff(file, encoding);
  if (extension != ".gif") return std::make_unique<UnpackingSink>(write_jpeg(file, encoding));
  if (encoding.colours == OutputColours::rgb_of_profile)
    throw UsageError("--profile: a GIF cannot hold one; name a PNG, TIFF, JPEG or PDF");
  return std::make_unique<UnpackingSink>(write_gif(file, encoding.recipe));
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
      return read_tiff(std::move(file), decoding);
    case FileKind::gif:
      return read_gif(std::move(file));
    case FileKind::photoshop:
      return read_photoshop(std::move(file), decoding);
    case FileKind::svg:
      return draw_svg(std::move(file), decoding);
    case FileKind::heic:
    case FileKind::avif:
    case FileKind::webp:
    case FileKind::exr: {
      const OptionalReader library(kFormatsModule, format.kind);
      if (library.read == nullptr) advise_conversion(file, format, library.why_not);
      return library.read(std::move(file), decoding);
    }
    case FileKind::jxl:
    case FileKind::other_picture:
      return read_by_library(file, format, decoding);
    case FileKind::refused:
      advise_conversion(file, format, "");
    case FileKind::y4m:
    case FileKind::video:
      refuse_moving(file.path());
    default:
      MediaFile media(std::move(file));
      if (!media.is_still()) refuse_moving(media.file.path());
      return read_still_with_ffmpeg(media);
  }
}

void report_other_pages(const std::string& path, int pages, const Notice& notice) {
  if (pages < 2) return;
  notice(path + ": only the first of its " + std::to_string(pages) +
         " pages is read; for all, give it alone and write to a pattern such as page-%02d.png");
}

std::unique_ptr<RowSource> open_picture(InputFile file, const Decoding& decoding) {
  const std::string path = file.path();
  Decoded decoded = decode_picture(std::move(file), decoding);
  if (decoded.moves()) refuse_moving(path);
  if (!decoding.page) report_other_pages(path, decoded.pages, decoding.notice);
  return as_shown(std::move(decoded), decoding);
}

std::unique_ptr<RowSource> open_picture(const std::string& path, const Decoding& decoding) {
  if (names_lettering(path)) return as_shown(draw_lettering(path, decoding), decoding);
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

bool names_artwork(const std::string& path) {
  return extension_of(path) == ".svg" || extension_of(path) == ".pdf";
}

std::unique_ptr<RowSink> create_picture(const std::string& path, OutputSet& outputs,
                                        const Encoding& encoding) {
  require_picture_extension(path);
  return converting(writer_for(outputs.create(path), encoding), encoding.colours, encoding.profile,
                    encoding.working);
}

std::string extension_of(const std::string& path) {
  return lower_case(std::filesystem::path(path).extension().string());
}

std::string with_suffix(const std::string& path, const std::string& suffix) {
  std::filesystem::path name(path);
  return name.replace_filename(name.stem().string() + suffix + name.extension().string());
}

}  // namespace morphogen::inline io
