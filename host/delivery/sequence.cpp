#include "delivery/sequence.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/text.h"
#include "core/threads.h"
#include "delivery/frames/frame_clock.h"
#include "delivery/frames/frame_reader.h"
#include "delivery/outputs.h"
#include "delivery/sheets/sheets.h"
#include "delivery/still.h"
#include "io/digest.h"
#include "pipeline/budget.h"

namespace morphogen::inline delivery {
namespace {

constexpr int kMostSideBySide = 8;
/// About so many frames that carry on take as long as a still.
constexpr int kCarriedFramesInStill = 3;

ItemPlan plan_segments(const Job& job) {
  const FramePacer pacer(job);
  return {{}, 0, pacer.segment_length(), pacer.lead_in()};
}

/// One thread in four decodes, and another encodes, within half of the memory that is spare.
/// Returns how many frames are decoded at once.
int decode_and_encode_side_by_side(const Job& job, const Effect& effect, const FrameInput& input,
                                   const FrameWork& work, FrameWriter& writer, Context& context) {
  const int most = std::min(thread_count() / 4, kMostSideBySide);
  if (most <= 1) return 1;
  RowSink& sink = writer.next(work.sample.item);
  const int64_t spare = context.memory - work.least_memory(job, effect, work.sample, sink, context);
  const int64_t for_reading = input.bytes + input.format.bytes();
  const int count = static_cast<int>(
      std::clamp<int64_t>(1 + spare / 2 / (for_reading + sink.footprint()), 1, most));
  writer.encode_side_by_side(count);
  if (!input.is_files) return 1;
  context.reserved += (count - 1) * for_reading;
  return count;
}

JobResult render_sequence(const Job& job, Effect& effect, const FrameInput& input,
                          FrameWriter& writer, Context context) {
  const Layout layout = fit_layout(effect.layout(), &input.format);
  job.reports.shape(
      {.is_sequence = true,
       .has_many = true,
       .layout = layout,
       .reads_with_ffmpeg = input.video != nullptr && input.video->media() != nullptr});
  context.reserved += input.bytes + 2 * input.format.bytes();
  const double stills = job.coherence > 0 ? 1.0 / kCarriedFramesInStill : 1;
  // A stream may be of any length.
  const double length = input.count > 0 ? static_cast<double>(input.count) : 1e6;
  announce_effort(effect, &input.format, stills * length / job.shard.value_or(Shard()).count,
                  job.can_repeat, context);

  FrameReader reader(job, input, writer.selection());
  context.reserved += reader.footprint();
  const FrameClock clock(job, input.video);
  int ahead = 1;
  FrameWork work{
      .format = input.format,
      .effort = stills * effect.effort(layout),
      .read = [&](const FrameWork::Visit& visit) { reader.read_all(visit, ahead, context); },
      .plan =
          [&](RenderPlan& plan, Effect& own, const FrameLabel& label, const Raster& frame,
              RenderTask task, RowSink& sink) {
            task.layout = own.layout();
            task.time.number = label.item.number;
            task.time.count = input.length;
            task.time.rate = input.video != nullptr ? input.video->video().rate.value() : 0;
            task.time.way = label.way;
            clock.set(task.time, label.place);
            task.time.has_gaps = input.has_gaps;
            plan_picture(plan, job, own, &plan.make<RasterSource>(frame), sink, task);
          }};
  // Not even one frame can be decoded.
  if (resting_memory(context) > context.memory)
    require_memory(context, work.least_memory(job, effect, {}, writer.next({}), context));
  reader.count(work);
  // With nothing to render, the reader only checks what is finished.
  if (work.count == 0 && input.count > 0)
    context.multi_gpu = nullptr;
  else if (context.memory >= 2 * ample_for_frames(effect, input.format))
    ahead = decode_and_encode_side_by_side(job, effect, input, work, writer, context);
  return render_frames(job, effect, work, writer, context);
}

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

void require_followed_frame(const Job& job, int64_t last) {
  if (job.follow && *job.follow > last)
    throw UsageError("--follow: the last frame is " + std::to_string(last) +
                     "; name the one that the maps were drawn on");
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
  require_followed_frame(job, items.back().number);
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
      nullptr,
      items.back().number - items.front().number >= std::ssize(items)};
  ItemPlan work = plan_segments(job);
  work.items = items;
  work.credit = format.credit;
  FrameWriter writer(job, work, {}, {}, outputs);
  return render_sequence(job, effect, input, writer, context);
}

JobResult render_video(const Job& job, Effect& usual_effect, FrameSource& video, OutputSet& outputs,
                       const Context& context) {
  refuse_cmyk_video(job);
  refuse_sheets_for_frames(job);
  const std::unique_ptr<Effect> deeper = effect_for_depth(job, video.video());
  Effect& effect = deeper ? *deeper : usual_effect;
  report_new_rate(job, video.video().rate);
  if (video.frame_count() > 0) require_followed_frame(job, video.frame_count() - 1);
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
  work.is_from_ffmpeg = video.media() != nullptr;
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
                         &video};
  return render_sequence(job, effect, input, writer, context);
}

}  // namespace morphogen::inline delivery
