#include "delivery/sequence.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/os/timings.h"
#include "core/text.h"
#include "core/threads.h"
#include "delivery/frames/frame_pacer.h"
#include "delivery/frames/frame_writer.h"
#include "delivery/outputs.h"
#include "delivery/sharing/runs.h"
#include "delivery/sheets/sheets.h"
#include "delivery/still.h"
#include "io/digest.h"
#include "pipeline/budget.h"

namespace morphogen::inline delivery {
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
  int64_t length = 0;     ///< As `count`, but of the whole input, whatever --frames says.
  bool is_files = false;  ///< If so, any frames may be decoded at once.
  bool is_from_ffmpeg = false;
  double rate = 0;  ///< These two are as in a `FrameTime`.
  bool has_gaps = false;
};

constexpr int kMostSideBySide = 8;
/// About so many frames that carry on take as long as a still.
constexpr int kCarriedFramesInStill = 3;

ItemPlan plan_segments(const Job& job) {
  const FramePacer pacer(job);
  return {{}, 0, pacer.segment_length(), pacer.lead_in()};
}

/// Decodes a frame while the one before is rendered and the one before that is written.
class SequenceRenderer {
 public:
  SequenceRenderer(const Job& job, Effect& effect, const ItemPlan& work, const FrameInput& input,
                   FrameWriter& writer)
      : job_(job),
        effect_(effect),
        input_(input),
        writer_(writer),
        selection_(writer.selection()),
        lead_in_(work.lead_in),
        pacer_(job) {}

  JobResult render_all(const Context& whole) {
    job_.reports.shape({.is_sequence = true,
                        .has_many = true,
                        .layout = fit_layout(effect_.layout(), &input_.format),
                        .reads_with_ffmpeg = input_.is_from_ffmpeg});
    Context context = whole;
    context.progress = {};
    const int64_t ample = ample_for_frames(effect_, input_.format);
    context.reserved += input_.bytes + 2 * input_.format.bytes();
    // A stream may be of any length.
    const double length = input_.count > 0 ? static_cast<double>(input_.count) : 1e6;
    announce_effort(effect_, &input_.format,
                    length / (job_.coherence > 0 ? kCarriedFramesInStill : 1) /
                        job_.shard.value_or(Shard()).count,
                    job_.can_repeat, context);
    // Render a blank frame so that the error names the full requirement.
    if (resting_memory(context) > context.memory)
      render(effect_, {}, Raster{input_.format}, pacer_.first_task(), writer_.next({}), context);
    const FrameWork work = plan_work();
    const bool has_work = work.count > 0 || input_.count == 0;
    if (has_work && context.memory >= 2 * ample) decode_and_encode_side_by_side(work, context);
    Context shared = context;
    shared.progress = whole.progress;
    if (has_work && render_in_runs(job_, effect_, work, writer_, shared)) return writer_.finish();
    int64_t done = 0;
    work.read([&](const FrameLabel& label, const Raster& frame) {
      render(effect_, label, frame, pacer_.task_for(frame, label.place), writer_.next(label.item),
             context);
      if (selection_.wants(label.place, label.item)) writer_.write(label.place, label.source);
      if (++done > work.rendered) return job_.reports.frames_done(done);
      whole.report(static_cast<double>(done) / static_cast<double>(work.rendered));
    });
    return writer_.finish();
  }

 private:
  struct InputFrame : FrameLabel {
    Raster raster;
    std::unique_ptr<Background> decoder = std::make_unique<Background>();
  };

  /// One thread in four decodes, and another encodes, within half of the memory that is spare.
  void decode_and_encode_side_by_side(const FrameWork& work, Context& context) {
    const int most = std::min(thread_count() / 4, kMostSideBySide);
    if (most <= 1) return;
    RowSink& sink = writer_.next(work.sample.item);
    const auto trial = [&](const Context& none) {
      render(*effect_.clone(), work.sample, Raster{input_.format}, pacer_.first_task(), sink, none);
    };
    const int64_t spare = context.memory - least_budget(trial, context);
    const int64_t for_reading = input_.bytes + input_.format.bytes();
    const int count = static_cast<int>(
        std::clamp<int64_t>(1 + spare / 2 / (for_reading + sink.footprint()), 1, most));
    writer_.encode_side_by_side(count);
    if (input_.is_files) ahead_ = count;
    context.reserved += (ahead_ - 1) * for_reading;
  }

  FrameWork plan_work() {
    FrameWork work{.format = input_.format,
                   .effort = effect_.effort(fit_layout(effect_.layout(), &input_.format)) /
                             (job_.coherence > 0 ? kCarriedFramesInStill : 1),
                   .read = [this](const FrameWork::Visit& visit) { read_all(visit); },
                   .render = std::bind_front(&SequenceRenderer::render, this)};
    for (int64_t place = 0, last_segment = -1; place < input_.count; ++place) {
      work.rendered += is_needed(place) ? 1 : 0;
      if (wanted_ != place) continue;
      if (work.count++ == 0) work.sample = {input_.item(place).value_or(Item()), place};
      const int64_t segment = place / pacer_.segment_length();
      work.segments += std::exchange(last_segment, segment) != segment ? 1 : 0;
    }
    scanned_to_ = 0;
    wanted_ = -1;
    return work;
  }

  void read_all(const FrameWork::Visit& visit) {
    std::vector<InputFrame> frames(ahead_ + 1);
    int64_t read = 0;
    const auto read_next = [&] {
      const int64_t place = read == 0 ? 0 : frames[(read - 1) % std::ssize(frames)].place + 1;
      ended_ = ended_ || !read_from(place, frames[read % std::ssize(frames)]);
      read += ended_ ? 0 : 1;
    };
    for (int i = 0; i < ahead_; ++i) read_next();
    Background reader;
    for (int64_t done = 0; done < read; ++done) {
      InputFrame& frame = frames[done % std::ssize(frames)];
      reader.start(read_next);
      frame.decoder->wait();
      visit(frame, frame.raster);
      reader.wait();
    }
  }

  /// A frame is rendered if it or a later one is to be written, in its segment or in the segment
  /// that it leads into. It is asked of places in their order.
  bool is_needed(int64_t place) {
    const int64_t end = pacer_.end_of_influence(place);
    for (scanned_to_ = std::max(scanned_to_, place); wanted_ < place && scanned_to_ < end;
         ++scanned_to_) {
      const auto item = input_.item(scanned_to_);
      if (!item) break;
      if (selection_.wants(scanned_to_, *item)) wanted_ = scanned_to_;
    }
    return wanted_ >= place;
  }

  /// Records the digests of this frame's block, and of the one that it leads into.
  void add_to_digests(int64_t place) {
    const int64_t block = selection_.block_length();
    if (place % block == 0) source_ = std::exchange(next_source_, 0);
    source_ = input_.digest(place, source_);
    const int64_t step = (place + lead_in_) % block;
    if (step < lead_in_) next_source_ = input_.digest(place, step == 0 ? 0 : next_source_);
  }

  /// Reads the next frame that is needed, and checks the finished ones on the way.
  bool read_from(int64_t place, InputFrame& frame) {
    const Doing doing(Activity::decoding);
    for (std::optional<Item> item; (item = input_.item(place)) && input_.advance(); ++place) {
      const bool needed = is_needed(place);
      const bool is_own = selection_.is_in_shard(place) || selection_.is_in_shard(place + lead_in_);
      if (needed ? selection_.digests() != ItemSelection::Digests::none
                 : is_own && selection_.digests() == ItemSelection::Digests::of_all) {
        add_to_digests(place);
        if (!selection_.confirm_source(place, *item, source_)) {
          throw CannotResume("frame " + std::to_string(item->number) + " of " + job_.input +
                             ", or one before it, is not what the earlier run read");
        }
      }
      if (!needed) continue;
      frame.item = *item;
      frame.place = place;
      frame.source = source_;
      frame.decoder->start([this, &frame] { input_.decode(frame.place, frame.raster); });
      if (!input_.is_files) frame.decoder->wait();
      return true;
    }
    return false;
  }

  void render(Effect& effect, const FrameLabel& label, const Raster& frame, RenderTask task,
              RowSink& sink, const Context& context) const {
    RasterSource source(frame);
    task.layout = effect.layout();
    task.time.number = label.item.number;
    task.time.count = input_.length;
    task.time.rate = input_.rate;
    task.time.has_gaps = input_.has_gaps;
    render_picture(job_, effect, &source, sink, task, context);
  }

  const Job& job_;
  Effect& effect_;
  const FrameInput& input_;
  FrameWriter& writer_;
  ItemSelection& selection_;
  int lead_in_;
  FramePacer pacer_;
  int ahead_ = 1;  ///< So many frames are decoded ahead of the one that is being visited.
  bool ended_ = false;
  uint64_t source_ = 0;
  uint64_t next_source_ = 0;
  /// In the search for wanted frames, of which `wanted_` is the last found.
  int64_t scanned_to_ = 0;
  int64_t wanted_ = -1;
};

/// Pixels that are not square stay so in a video of the same size. Anywhere else they are made
/// square, since a picture cannot say otherwise and --size means the shape that is seen.
bool keeps_pixel_aspect(const Job& job, const Effect& effect) {
  return names_video(job.output) && !names_picture(job.output) && !effect.layout().width &&
         !effect.layout().height;
}

/// Null unless the output is to keep a source's depth that the usual effect would lose.
std::unique_ptr<Effect> effect_for_depth(const Job& job, const VideoFormat& source) {
  if (!source.deep || !job.deeper_effect || !names_video(job.output) || names_picture(job.output))
    return nullptr;
  if (keeps_deep_samples(job.output, job.encoder)) return job.deeper_effect();
  job.reports.notice(job.input + ": it has over 8 bits, and " + job.output +
                     " gets 8; to keep them, give --encoder hevc or --depth 16");
  return nullptr;
}

void report_new_rate(const Job& job, Fraction own) {
  if (!job.retimes(own) || !names_video(job.output)) return;
  job.reports.notice("--fps: every frame is kept, so the video lasts " +
                     text_of(std::round(1000 * own.value() / job.fps->value()) / 1000) +
                     " times as long");
}

}  // namespace

void refuse_cmyk_video(const Job& job) {
  if (!job.writes_cmyk) return;
  throw UsageError(job.separations
                       ? "--separations: CMYK plates are for pictures, not video; give --inks, or "
                         "numbered pictures"
                       : "--color cmyk: it is for pictures, not video; leave it out");
}

JobResult render_numbered(const Job& job, Effect& effect, const std::vector<Item>& items,
                          OutputSet& outputs, const Context& context) {
  refuse_sheets_for_frames(job);
  report_gaps(job, items);
  const auto first = open_picture(items.front().path, job.decoding);
  const PictureFormat format = first->format();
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
      },
      std::ssize(items),
      true,
      false,
      0,
      items.back().number - items.front().number >= std::ssize(items)};
  ItemPlan work = plan_segments(job);
  work.items = items;
  work.credit = format.credit;
  FrameWriter writer(job, work, {}, {}, outputs);
  return SequenceRenderer(job, effect, work, input, writer).render_all(context);
}

JobResult render_video(const Job& job, Effect& usual_effect, FrameSource& video, OutputSet& outputs,
                       const Context& context) {
  refuse_cmyk_video(job);
  refuse_sheets_for_frames(job);
  const std::unique_ptr<Effect> deeper = effect_for_depth(job, video.video());
  Effect& effect = deeper ? *deeper : usual_effect;
  report_new_rate(job, video.video().rate);
  PictureFormat format = video.format();
  VideoFormat written = video.video();
  if (keeps_pixel_aspect(job, effect)) {
    format.pixel_aspect = 1;
  } else {
    written.pixel_aspect = {1, 1};
  }
  const FrameRange range = job.frames.value_or(FrameRange());
  ItemPlan work = plan_segments(job);
  work.frames = video.frame_count();
  FrameWriter writer(
      job, work, written,
      {video.media(), range.first, range.last < INT64_MAX ? range.last - range.first + 1 : 0},
      outputs);
  // With one endless segment, every shard but the first has nothing to do, and would look for ever.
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
                         },
                         video.frame_count(),
                         false,
                         video.media() != nullptr,
                         video.video().rate.value()};
  return SequenceRenderer(job, effect, work, input, writer).render_all(context);
}

}  // namespace morphogen::inline delivery
