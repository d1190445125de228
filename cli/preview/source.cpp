#include "preview/source.h"

#include <array>
#include <cmath>
#include <filesystem>

#include "api/sitter_files.h"
#include "core/os/modules.h"
#include "core/shortfall.h"
#include "core/threads.h"
#include "io/formats.h"
#include "morphogen/error.h"
#include "pipeline/budget.h"
#include "preview/sinks/reducer.h"
#include "source/sitter/faces_found.h"
#include "source/sitter/sitter_maps.h"

namespace morphogen::preview {
namespace {

constexpr int64_t kMostComparedPixels = 16'000'000;

int64_t small_pixels(const Room& room) {
  constexpr int64_t kMost = 600'000;
  return std::min(kMost, room.bytes(Room::source) / 32);
}

}  // namespace

Source::Source(GivenFile file, Room& room, std::string scratch)
    : file_(std::move(file)),
      decoding_{.scratch = std::move(scratch), .may_use_ffmpeg = !file_.was_dropped()} {
  std::error_code error;
  if (std::filesystem::is_other(file_.path(), error))
    throw Error(file_.name() + ": the preview reads its picture more than once; save it to a file");
  // Some of ffmpeg's formats name other files to be read; and the full render knows a dropped file
  // only by its content.
  if (file_.was_dropped() && !file_.is_plain_picture() && !file_.is_plain_video() &&
      recognise(file_.open()).kind != FileKind::refused) {
    file_.open().fail(
        "the page takes the usual pictures, and MP4, MOV, WebM, MKV, AVI and Y4M video; name any "
        "other file after 'morphogen preview'");
  }
  decode(room);
}

Source::Source(const Source& other, int64_t frame, Room& room)
    : file_(other.file_), decoding_(other.decoding_), clip_(other.clip_) {
  if (!clip_) throw UsageError(file_.name() + ": it is a still, and has no frames");
  clip_->frame = std::min(frame, clip_->frames - 1);
  room.work_within(Room::decoding,
                   [&](int64_t budget) { take_frame(*open_frames(clip_->frame), room, budget); });
}

Source::Source() : format_{.size = {240, 160}, .channels = 3, .faces = FacesFound()} {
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
    const Input input = open_input(file_.open(), {decoding_});
    if (input.frames) {
      clip_ = {0, std::max<int64_t>(input.frames->frame_count(), 1),
               input.frames->video().rate.value()};
      return take_frame(*input.frames, room, budget);
    }
    RowSource& rows = *input.still;
    format_ = rows.format();
    // The source before this one is still held.
    const int64_t needed = process_memory(thread_count()) + rows.footprint() + format_.bytes();
    if (format_.bytes() + 4 * small_pixels(room) <= room.bytes(Room::source)) {
      if (needed > budget) throw BudgetTooSmall(budget, needed);
      held_.emplace().read_from(rows);
    }
    small_ = reduced_to(small_pixels(room), held_ ? *open(decoding_) : rows, budget);
    look_for_faces(budget - rows.footprint());
  });
}

/// Without the networks, or room for them, it stays unknown whether there are any.
void Source::look_for_faces(int64_t budget) {
  if (find_module("networks").empty()) return;
  if (process_memory(thread_count()) + sitter_bytes() + (held_ ? format_.bytes() : 0) > budget)
    return;
  format_.faces = faces_found_in(*open(decoding_), networks_in("", "the preview"));
}

Raster Source::sitter_map(FieldSource::Kind kind, Room& room) const {
  Raster map;
  room.work_within(Room::decoding, [&](int64_t budget) {
    const int64_t needed = process_memory(thread_count()) + sitter_bytes();
    if (needed > budget) throw BudgetTooSmall(budget, needed);
    map = sitter_map_of(*open_small(decoding_), kind);
  });
  return map;
}

void Source::take_frame(FrameSource& frames, const Room& room, int64_t budget) {
  format_ = frames.format();
  if (format_.bytes() + 4 * small_pixels(room) > room.bytes(Room::source))
    throw UsageError("--memory: the video's frames are too large for it; give more");
  const int64_t needed = process_memory(thread_count()) + frames.footprint() + format_.bytes();
  if (needed > budget) throw BudgetTooSmall(budget, needed);
  if (!frames.advance()) file_.open().fail("it ends before that frame; choose an earlier one");
  frames.copy_to(held_.emplace());
  small_ = reduced_to(small_pixels(room), *open(decoding_), budget);
}

std::unique_ptr<RowSource> Source::open(const Decoding& decoding) const {
  if (clip_) return as_shown({std::make_unique<RasterSource>(*held_)}, decoding);
  const bool is_as_held = held_ && !decoding.cmyk && !decoding.ignore_profile;
  return with_faces(
      is_as_held ? std::make_unique<RasterSource>(*held_) : open_picture(file_.open(), decoding),
      format_.faces);
}

std::unique_ptr<FrameSource> Source::open_frames(int64_t first, bool luma_only) const {
  return open_input(file_.open(),
                    {.decoding = decoding_, .luma_only = luma_only, .first_frame = first})
      .frames;
}

std::unique_ptr<RowSource> Source::open_small(const Decoding& decoding) const {
  return with_faces(as_shown({std::make_unique<RasterSource>(small_)}, decoding), format_.faces);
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
  result.format.pixel_aspect = format_.pixel_aspect;
  return result;
}

}  // namespace morphogen::preview
