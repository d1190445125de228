#include "sequence/sequence.h"

#include <algorithm>
#include <utility>

#include "core/text.h"
#include "effects/kept_alpha.h"
#include "sequence/cuts.h"
#include "sequence/frame_writer.h"
#include "sequence/still.h"
#include "tiling/budget.h"

namespace morphogen {
namespace {

/// Frames from files or from a stream.
struct Reel {
  int64_t count = 0;  ///< For a stream an estimate, or 0.
  int64_t bytes = 0;  ///< What reading takes, with two frames.
  /// Nothing past the last, where that is known.
  std::function<std::optional<Item>(int64_t place)> item;
  /// Called for each place in turn; with null the frame is passed over. Returns false at the end.
  std::function<bool(int64_t place, Raster* frame)> read;
};

int64_t run_length_of(const Job& job) {
  return job.coherence == 0 ? 1 : job.keyframe > 0 ? job.keyframe : INT64_MAX / 2;
}

/// Decodes a frame while the one before is rendered and the one before that is written.
class Projector {
 public:
  Projector(const Job& job, const Effect& effect, const Reel& reel, FrameWriter& writer)
      : job_(job), effect_(effect), reel_(reel), writer_(writer), ledger_(writer.ledger()) {}

  void run(const Run& whole) {
    Run run = whole;
    run.progress = {};
    run.reserved += reel_.bytes;
    require_memory(run, resting_memory(run));
    int64_t total = 0;
    for (int64_t place = 0; place < reel_.count; ++place) total += is_needed(place) ? 1 : 0;

    std::array<Raster, 2> frames;
    std::optional<int64_t> coming = read_from(0, frames[1]);
    Background reader;
    for (int64_t done = 1, last = -1; coming; ++done) {
      const int64_t place = *coming;
      std::swap(frames[0], frames[1]);
      reader.start([&, place] { coming = read_from(place + 1, frames[1]); });
      const bool cut = cuts_.is_cut(frames[0]);
      const bool follows = place == std::exchange(last, place) + 1;
      render(place, frames[0], cut || !follows || place % ledger_.run_length() == 0, run);
      if (done <= total) whole.report(static_cast<double>(done) / static_cast<double>(total));
      if (done > total) job_.frames_done(done);
      reader.wait();
    }
    writer_.finish();
  }

 private:
  /// A frame is rendered if it, or a later one of its run, is to be written.
  bool is_needed(int64_t place) {
    if (place >= scanned_from_ && place <= wanted_) return true;
    const int64_t end = place - place % ledger_.run_length() + ledger_.run_length();
    if (place >= scanned_from_ && end == barren_end_) return false;
    scanned_from_ = place;
    wanted_ = barren_end_ = -1;
    for (int64_t later = place; later < end; ++later) {
      const auto item = reel_.item(later);
      if (!item) break;
      if (!ledger_.wants(later, *item)) continue;
      wanted_ = later;
      return true;
    }
    barren_end_ = end;
    return false;
  }

  std::optional<int64_t> read_from(int64_t place, Raster& frame) {
    for (; reel_.item(place); ++place) {
      const bool needed = is_needed(place);
      if (!reel_.read(place, needed ? &frame : nullptr)) break;
      if (needed) return place;
    }
    return std::nullopt;
  }

  void render(int64_t place, const Raster& frame, bool afresh, const Run& run) {
    const Item item = *reel_.item(place);
    RasterSink sink = writer_.sink();
    RasterSource source(frame);
    const FrameRequest request = frame_for(effect_, sink);
    if (job_.coherence == 0) {
      render_still(job_, effect_, &source, sink, request, 1, run);
    } else {
      if (!film_) film_ = effect_.film(request, job_.coherence);
      if (job_.keep_alpha) {
        with_kept_alpha(source, sink, request, run, [&](RowSource& colours, RowSink& joined) {
          opaque_.read_from(colours);
          film_(opaque_, joined, afresh, run);
        });
      } else {
        film_(frame, sink, afresh, run);
      }
    }
    if (ledger_.wants(place, item)) writer_.write(place, item);
  }

  const Job& job_;
  const Effect& effect_;
  const Reel& reel_;
  FrameWriter& writer_;
  const Ledger& ledger_;
  Film film_;
  Raster opaque_;
  CutDetector cuts_;
  // What the last search for a wanted frame found: one, or none before the end of the run.
  int64_t scanned_from_ = 0;
  int64_t wanted_ = -1;
  int64_t barren_end_ = -1;
};

int64_t bytes_of_frames(const Job& job, const PictureFormat& format) {
  return static_cast<int64_t>(format.row_bytes()) * format.size.height * (job.keep_alpha ? 3 : 2);
}

}  // namespace

int64_t render_numbered(const Job& job, const Effect& effect, const std::vector<Item>& items,
                        const Run& run) {
  report_gaps(job, items);
  const auto first = open_picture(items.front().path, job.decoding);
  const PictureFormat format = first->format();
  FrameWriter writer(job, items, run_length_of(job), {}, {});
  const Reel reel{std::ssize(items), first->footprint() + bytes_of_frames(job, format),
                  [&](int64_t place) {
                    return place < std::ssize(items) ? std::optional(items[place]) : std::nullopt;
                  },
                  [&](int64_t place, Raster* frame) {
                    if (frame == nullptr) return true;
                    const auto source = open_picture(items[place].path, job.decoding);
                    if (source->format().size != format.size) {
                      throw Error(items[place].path + ": it is " + text_of(source->format().size) +
                                  " and the first frame " + text_of(format.size) +
                                  "; give all frames one size");
                    }
                    frame->read_from(*source);
                    frame->format.dpi = format.dpi;
                    return true;
                  }};
  Projector(job, effect, reel, writer).run(run);
  return writer.written();
}

int64_t render_video(const Job& job, const Effect& effect, InputFile file, const Run& run) {
  if (job.decoding.cmyk)
    throw UsageError("--color cmyk: it is for pictures, not video; use gray or rgb");
  VideoReader reader(std::move(file), effect.needs_only_luma);
  const VideoFormat video = reader.stream().video();
  const FrameRange range = job.frames.value_or(FrameRange());
  const auto seconds = [&](int64_t frames) {
    return static_cast<double>(frames) * video.rate.denominator / video.rate.numerator;
  };
  FrameWriter writer(job, {}, run_length_of(job), video,
                     {reader.sound(), seconds(range.first),
                      range.last < INT64_MAX ? seconds(range.last - range.first + 1) : 0});
  // With one endless run, every shard but the first has nothing to do, and would look for ever.
  const bool idle = job.coherence > 0 && job.keyframe == 0 && job.shard && job.shard->index > 0;
  const Reel reel{std::min(reader.frame_count() - 1, range.last) + 1,
                  static_cast<int64_t>(reader.stream().frame_bytes()) +
                      bytes_of_frames(job, reader.stream().format()),
                  [&](int64_t place) {
                    return place <= range.last && !idle ? std::optional(Item{place}) : std::nullopt;
                  },
                  [&](int64_t /*place*/, Raster* frame) { return reader.read(frame); }};
  Projector(job, effect, reel, writer).run(run);
  return writer.written();
}

}  // namespace morphogen
