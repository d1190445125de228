#include "jobs/sequence.h"

#include <array>
#include <utility>

#include "core/text.h"
#include "io/digest.h"
#include "jobs/cuts.h"
#include "jobs/frame_writer.h"
#include "jobs/outputs.h"
#include "jobs/still.h"
#include "pipeline/budget.h"

namespace morphogen {
namespace {

/// Frames from files or from a stream.
struct FrameInput {
  PictureFormat format;
  int64_t count = 0;  ///< For a stream an estimate, or 0.
  int64_t bytes = 0;  ///< What decoding a frame takes.
  /// Nothing past the last, where that is known.
  std::function<std::optional<Item>(int64_t place)> item;
  /// Called for each place in turn. Returns false at the end. The next two are then for that place.
  std::function<bool()> advance;
  std::function<uint64_t(int64_t place, uint64_t before)> digest;
  std::function<void(int64_t place, Raster& frame)> decode;
};

int64_t run_length_of(const Job& job) {
  return job.coherence == 0 ? 1 : job.keyframe > 0 ? job.keyframe : INT64_MAX / 2;
}

/// Decodes a frame while the one before is rendered and the one before that is written.
class SequenceRenderer {
 public:
  SequenceRenderer(const Job& job, Effect& effect, const FrameInput& input, FrameWriter& writer)
      : job_(job),
        effect_(effect),
        input_(input),
        writer_(writer),
        checkpoint_(writer.checkpoint()),
        run_length_(run_length_of(job)) {}

  int64_t render_all(const Run& whole) {
    Run run = whole;
    run.progress = {};
    run.reserved += input_.bytes + 2 * input_.format.bytes();
    // With no room even to read a frame, the effect is asked all the same, and refuses: only it
    // knows the whole budget to name.
    if (resting_memory(run) > run.memory)
      render({Item(), Raster{input_.format}}, Continuity::afresh, 0, run);
    int64_t total = 0;
    for (int64_t place = 0; place < input_.count; ++place) total += is_needed(place) ? 1 : 0;

    std::array<InputFrame, 2> frames;
    bool more = read_from(0, frames[1]);
    Background reader;
    bool handing_over = false;
    for (int64_t done = 1, last = -1; more; ++done) {
      std::swap(frames[0], frames[1]);
      const InputFrame& frame = frames[0];
      reader.start([&] { more = read_from(frame.place + 1, frames[1]); });
      const bool cut = cuts_.is_cut(frame.raster);
      const bool follows = frame.place == std::exchange(last, frame.place) + 1;
      const int64_t step = (frame.place + lead_in_) % run_length_ + 1;
      // After a cut, the run that is shown is already the next one.
      handing_over = follows && !cut && step <= lead_in_ && (step == 1 || handing_over);
      render(frame, cut || !follows || frame.place == 0 ? Continuity::afresh : Continuity::carried,
             handing_over ? static_cast<int>(step) : 0, run);
      if (checkpoint_.wants(frame.place, frame.item)) writer_.write(frame.place, frame.source);
      if (done <= total) whole.report(static_cast<double>(done) / static_cast<double>(total));
      if (done > total) job_.reports.frames_done(done);
      reader.wait();
    }
    return writer_.finish();
  }

 private:
  struct InputFrame {
    Item item;
    Raster raster;
    int64_t place = 0;
    uint64_t source = 0;  ///< The digest of this frame and those before it in its run.
  };

  /// A frame is rendered if it, or a later one of its run, is to be written.
  bool is_needed(int64_t place) {
    if (place >= scanned_from_ && place <= wanted_) return true;
    const int64_t end = place - place % run_length_ + run_length_;
    if (place >= scanned_from_ && end == barren_end_) return false;
    scanned_from_ = place;
    wanted_ = barren_end_ = -1;
    for (int64_t later = place; later < end && checkpoint_.owns_run(place); ++later) {
      const auto item = input_.item(later);
      if (!item) break;
      if (!checkpoint_.wants(later, *item)) continue;
      wanted_ = later;
      return true;
    }
    barren_end_ = end;
    return false;
  }

  /// Reads the next frame that is needed, and checks the finished ones on the way.
  bool read_from(int64_t place, InputFrame& frame) {
    for (std::optional<Item> item; (item = input_.item(place)) && input_.advance(); ++place) {
      const bool needed = is_needed(place);
      if (checkpoint_.is_kept() && (needed || (job_.resume && checkpoint_.owns_run(place)))) {
        source_ = input_.digest(place, place % run_length_ == 0 ? 0 : source_);
        if (!checkpoint_.confirm_source(place, *item, source_)) {
          throw CannotResume("frame " + std::to_string(item->number) + " of " + job_.input +
                             ", or one before it, is not what the earlier run read");
        }
      }
      if (!needed) continue;
      input_.decode(place, frame.raster);
      frame = {*item, std::move(frame.raster), place, source_};
      return true;
    }
    return false;
  }

  void render(const InputFrame& frame, Continuity continuity, int handover, const Run& run) {
    RasterSource source(frame.raster);
    const Pass pass{
        effect_.layout(), 1,           job_.coherence > 0 ? continuity : Continuity::none,
        job_.coherence,   frame.place, {handover, lead_in_}};
    render_picture(job_, effect_, &source, writer_.next(frame.item), pass, run);
  }

  const Job& job_;
  Effect& effect_;
  const FrameInput& input_;
  FrameWriter& writer_;
  Checkpoint& checkpoint_;
  int64_t run_length_;
  int lead_in_ = job_.coherence > 0 ? std::min(job_.keyframe, 24) : 0;
  CutDetector cuts_;
  uint64_t source_ = 0;
  // What the last search for a wanted frame found: one, or none before the end of the run.
  int64_t scanned_from_ = 0;
  int64_t wanted_ = -1;
  int64_t barren_end_ = -1;
};

/// Pixels that are not square stay so in a video of the same size. Anywhere else they are made
/// square, since a picture cannot say otherwise and --size means the shape that is seen.
bool keeps_pixel_aspect(const Job& job, const Effect& effect) {
  return names_video(job.output) && !names_picture(job.output) && !effect.layout().width &&
         !effect.layout().height;
}

}  // namespace

int64_t render_numbered(const Job& job, Effect& effect, const std::vector<Item>& items,
                        OutputSet& outputs, const Run& run) {
  report_gaps(job, items);
  const auto first = open_picture(items.front().path, job.decoding);
  const PictureFormat format = first->format();
  FrameWriter writer(job, {items, 0, run_length_of(job)}, {}, {}, outputs);
  const FrameInput input{
      format,
      std::ssize(items),
      first->footprint(),
      [&](int64_t place) {
        return place < std::ssize(items) ? std::optional(items[place]) : std::nullopt;
      },
      [] { return true; },
      [&](int64_t place, uint64_t before) {
        return digest_of_file(items[place].path, digest_of_text(text_of(format.dpi), before));
      },
      [&](int64_t place, Raster& frame) {
        const auto source = open_picture(items[place].path, job.decoding);
        if (source->format().size != format.size) {
          throw Error(items[place].path + ": it is " + text_of(source->format().size) +
                      " and the first frame " + text_of(format.size) +
                      "; give all frames one size");
        }
        frame.read_from(*source);
        frame.format.dpi = format.dpi;
        frame.format.pixel_aspect = format.pixel_aspect;
      }};
  return SequenceRenderer(job, effect, input, writer).render_all(run);
}

int64_t render_video(const Job& job, Effect& effect, FrameSource& video, OutputSet& outputs,
                     const Run& run) {
  if (job.decoding.cmyk)
    throw UsageError("--color cmyk: it is for pictures, not video; use gray or rgb");
  PictureFormat format = video.format();
  VideoFormat written = video.video();
  if (keeps_pixel_aspect(job, effect)) {
    format.pixel_aspect = 1;
  } else {
    written.pixel_aspect = {1, 1};
  }
  const FrameRange range = job.frames.value_or(FrameRange());
  FrameWriter writer(
      job, {{}, video.frame_count(), run_length_of(job)}, written,
      {video.media(), range.first, range.last < INT64_MAX ? range.last - range.first + 1 : 0},
      outputs);
  // With one endless run, every shard but the first has nothing to do, and would look for ever.
  const bool idle = job.coherence > 0 && job.keyframe == 0 && job.shard && job.shard->index > 0;
  const FrameInput input{format,
                         std::min(video.frame_count() - 1, range.last) + 1,
                         video.footprint(),
                         [&](int64_t place) {
                           return place <= range.last && !idle ? std::optional(Item{place})
                                                               : std::nullopt;
                         },
                         [&] { return video.advance(); },
                         [&](int64_t /*place*/, uint64_t before) { return video.digest(before); },
                         [&](int64_t /*place*/, Raster& frame) {
                           video.copy_to(frame);
                           frame.format.pixel_aspect = format.pixel_aspect;
                         }};
  return SequenceRenderer(job, effect, input, writer).render_all(run);
}

}  // namespace morphogen
