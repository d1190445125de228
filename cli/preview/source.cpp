#include "preview/source.h"

#include <array>
#include <cmath>
#include <cstring>
#include <filesystem>

#include "core/shortfall.h"
#include "core/spool.h"
#include "core/threads.h"
#include "io/formats.h"
#include "morphogen/error.h"
#include "pipeline/budget.h"
#include "preview/reducer.h"

namespace morphogen::preview {
namespace {

constexpr int64_t kMostComparedPixels = 16'000'000;
constexpr int64_t kSmallSourcePixels = 600'000;

bool is_read_without_ffmpeg(FileKind kind) {
  using enum FileKind;
  return kind == png || kind == jpeg || kind == tiff || kind == gif || kind == heic ||
         kind == avif || kind == webp || kind == exr || kind == jxl || kind == photoshop ||
         kind == other_picture;
}

}  // namespace

Upload::Upload(const Request& request, const std::string& scratch)
    : file_(Descriptor::in_folder(scratch_folder(scratch))), name_(request.value("name")) {
  const auto require_no = [&](int error) {
    if (error != 0)
      throw Error(name_ + ": cannot keep it in " + scratch_folder(scratch) + " (" +
                  std::strerror(error) + "); give another --scratch");
  };
  require_no(file_ ? 0 : errno);
  const auto keep = [&](std::string_view piece) {
    require_no(write_all(file_.number(), piece.data(), piece.size()));
  };
  if (!request.read_body || !request.read_body(keep))
    throw Error(name_ + ": it did not arrive whole; drop it again");
}

std::string Upload::path() const {
  return "/proc/self/fd/" + std::to_string(file_.number());
}

Source::Source(const std::string& path, Room& room, std::string scratch)
    : path_(path), name_(path), decoding_{std::move(scratch)} {
  std::error_code error;
  if (std::filesystem::is_other(path, error))
    throw Error(path + ": the preview reads its picture more than once; save it to a file");
  decode(room);
}

Source::Source(const std::shared_ptr<const Upload>& upload, Room& room, std::string scratch)
    : upload_(upload),
      path_(upload->path()),
      name_(upload->name()),
      decoding_{.scratch = std::move(scratch), .may_use_ffmpeg = false} {
  const InputFile file(path_, name_);
  // The full render knows it only by its content.
  if (!is_read_without_ffmpeg(recognise(InputFile(path_)).kind) &&
      recognise(file).kind != FileKind::refused) {
    file.fail(
        "the page takes only pictures that need no ffmpeg, such as PNG, JPEG, TIFF and PSD; name "
        "any other "
        "after 'morphogen preview'");
  }
  decode(room);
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

void Source::decode(Room& room) {
  room.work_within(Room::decoding, [&](int64_t budget) {
    const auto rows = open(decoding_);
    format_ = rows->format();
    // The source before this one is still held.
    const int64_t small_pixels = std::min(kSmallSourcePixels, room.bytes(Room::source) / 32);
    const int64_t needed = process_memory(thread_count()) + rows->footprint() + format_.bytes();
    if (format_.bytes() + 4 * small_pixels <= room.bytes(Room::source)) {
      if (needed > budget) throw BudgetTooSmall(budget, needed);
      Raster held;
      held.read_from(*rows);
      held_ = std::move(held);
    }
    small_ = reduced_to(small_pixels, held_ ? *open(decoding_) : *rows, budget);
  });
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

Raster Source::shown(Room& room) const {
  Raster result;
  room.work_within(Room::decoding, [&](int64_t budget) {
    result = reduced_to(std::min(kMostComparedPixels, room.bytes(Room::view) / 4), *open(decoding_),
                        budget);
  });
  return result;
}

Raster Source::reduced_to(int64_t most_pixels, RowSource& rows, int64_t budget) const {
  // Beside the decoder, a row of samples and a row of sums.
  const int64_t needed =
      process_memory(thread_count()) + rows.footprint() + 40 * int64_t{format_.size.width};
  if (needed > budget) throw BudgetTooSmall(budget, needed);
  Raster result;
  const auto sink = reduce_into(result, factor_for(format_.size, most_pixels));
  std::vector<uint8_t> row(format_.row_bytes());
  sink->begin(format_);
  for (int y = 0; y < format_.size.height; ++y) {
    rows.read(row.data());
    sink->write(row.data());
  }
  sink->finish();
  return result;
}

}  // namespace morphogen::preview
