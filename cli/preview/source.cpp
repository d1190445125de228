#include "preview/source.h"

#include <sys/mman.h>
#include <unistd.h>

#include <array>
#include <cmath>
#include <filesystem>

#include "io/formats.h"
#include "morphogen/error.h"
#include "preview/reducer.h"

namespace morphogen::preview {
namespace {

constexpr int64_t kMostHeldSourceBytes = int64_t{512} << 20;
constexpr int64_t kMostDecoderBytes = int64_t{2} << 30;
constexpr int64_t kSmallSourcePixels = 600'000;

bool is_read_without_ffmpeg(FileKind kind) {
  using enum FileKind;
  return kind == png || kind == jpeg || kind == tiff || kind == gif || kind == heic ||
         kind == avif || kind == webp || kind == exr;
}

}  // namespace

Upload::Upload(std::string_view bytes, std::string name)
    : file_(memfd_create("upload", MFD_CLOEXEC)), name_(std::move(name)) {
  while (!bytes.empty()) {
    const ssize_t written = write(file_.number(), bytes.data(), bytes.size());
    if (written <= 0) throw Error(name_ + ": there is too little memory to hold it");
    bytes.remove_prefix(written);
  }
}

std::string Upload::path() const {
  return "/proc/self/fd/" + std::to_string(file_.number());
}

Source::Source(const std::string& path) : path_(path), name_(path) {
  std::error_code error;
  if (std::filesystem::is_other(path, error))
    throw Error(path + ": the preview reads its picture more than once; save it to a file");
  decode();
}

Source::Source(const std::shared_ptr<const Upload>& upload)
    : upload_(upload), path_(upload->path()), name_(upload->name()) {
  const InputFile file(path_, name_);
  const Recognised format = recognise(file);
  if (!is_read_without_ffmpeg(format.kind) && format.kind != FileKind::refused) {
    file.fail(
        "the page takes PNG, JPEG, TIFF, HEIC, AVIF, WebP, OpenEXR and GIF; name any other "
        "picture after 'morphogen preview'");
  }
  decode();
}

Source::Source() : format_{{240, 160}, 3} {
  small_.reshape(format_);
  uint8_t* sample = small_.bytes.data();
  for (int y = 0; y < format_.size.height; ++y) {
    for (int x = 0; x < format_.size.width; ++x) {
      const double across = (x - 120) / 52.0;
      const double down = (y - 80) / 52.0;
      const double squared_height = 1 - across * across - down * down;
      const bool on_ball = squared_height > 0;
      const double light = on_ball ? 0.25 + 0.6 * std::sqrt(squared_height) - 0.35 * (across + down)
                                   : 0.65 + 0.1 * (across + down);
      for (const double tint : on_ball ? std::array{1.2, 0.9, 0.7} : std::array{0.85, 1.0, 1.1})
        *sample++ = static_cast<uint8_t>(255 * std::clamp(light * tint, 0.0, 1.0));
    }
  }
}

void Source::decode() {
  const auto rows = open({});
  format_ = rows->format();
  if (rows->footprint() > kMostDecoderBytes)
    throw Error(name_ + ": it takes too much memory to decode; save it as a PNG or a plain TIFF");
  if (format_.bytes() <= kMostHeldSourceBytes) {
    Raster held;
    held.read_from(*rows);
    held_ = std::move(held);
  }
  small_ = shown(kSmallSourcePixels);
  small_.format.pixel_aspect = format_.pixel_aspect;
}

std::unique_ptr<RowSource> Source::open(const Decoding& decoding) const {
  if (held_ && !decoding.cmyk && !decoding.ignore_profile)
    return std::make_unique<RasterSource>(*held_);
  return open_picture(InputFile(path_, name_), decoding);
}

std::unique_ptr<RowSource> Source::open_small(const Decoding& decoding) const {
  return as_shown({std::make_unique<RasterSource>(small_)}, decoding);
}

Raster Source::shown(int64_t most_pixels) const {
  Raster result;
  const auto rows = open({});
  const auto sink = reduce_into(result, factor_for(format_.size, most_pixels));
  std::vector<uint8_t> row(format_.row_bytes());
  sink->begin(format_);
  for (int y = 0; y < format_.size.height; ++y) {
    rows->read(row.data());
    sink->write(row.data());
  }
  sink->finish();
  return result;
}

}  // namespace morphogen::preview
