#include "delivery/job.h"

#include <filesystem>

#include "core/text.h"
#include "delivery/animation.h"
#include "delivery/batch.h"
#include "delivery/frames/frame_clock.h"
#include "delivery/outputs.h"
#include "delivery/sequence.h"
#include "delivery/sharing/strips.h"
#include "delivery/sheets/mural.h"
#include "delivery/sheets/sheets.h"
#include "delivery/still.h"
#include "io/graphics/graphic.h"
#include "io/video/video.h"

namespace morphogen::inline delivery {
namespace {

bool is_folder(const std::string& path) {
  std::error_code error;
  return std::filesystem::is_directory(path, error);
}

bool names_folder(const std::string& output) {
  return output.ends_with('/') || (extension_of(output).empty() && is_folder(output));
}

/// Whether a still is to be animated for as long as its sound lasts.
bool lasts_as_its_sound(const Job& job) {
  const auto pattern = output_pattern(job.output);
  return job.sound && !job.animate &&
         (names_video(job.output) || job.loop || job.cycle ||
          (pattern && pattern->is_unmistakable()));
}

void refuse_animation(const Job& job) {
  if (job.animate) throw UsageError("--animate: it is for one still picture; leave it out");
  if (job.loop || job.cycle)
    throw UsageError(std::string(job.loop ? "--loop" : "--cycle") +
                     ": it is for an animation, and the input already moves; leave it out");
}

/// What the output says about a GIF or an animated PNG, which may be taken either way.
Expectation expectation_of(const Job& job) {
  if (job.animate) return Expectation::picture;
  const auto pattern = output_pattern(job.output);
  if (names_video(job.output) || (pattern && pattern->is_unmistakable() && !job.shard))
    return Expectation::frames;
  const bool many = pattern ? pattern->is_unmistakable() : OutputNames::fit(job.output);
  return many ? Expectation::either : Expectation::picture;
}

/// `source` is null for an effect that takes no picture.
JobResult render_one(const Job& job, Effect& effect, RowSource* source, OutputSet& outputs,
                     const Context& context) {
  if (lasts_as_its_sound(job)) {
    Job animated = job;
    animated.animate = frames_of_sound(job);
    // Nobody wants a photograph half drawn for most of a song.
    animated.is_finished = effect.traits().reads_picture;
    return render_one(animated, effect, source, outputs, context);
  }
  const double share = job.shard ? 1.0 / job.shard->count : 1;
  const PictureFormat* format = source != nullptr ? &source->format() : nullptr;
  const bool starting = announce_effort(
      effect, format, share * (effect.traits().carries_on ? 1 : job.animate.value_or(1)),
      job.can_repeat, context);
  job.reports.shape({.has_many = job.animate || names_folder(job.output),
                     .layout = fit_layout(effect.layout(), format),
                     .is_animation = job.animate.has_value()});
  if (job.animate) return render_animation(job, effect, outputs, context);
  if (job.frames)
    throw UsageError("--frames: there is only one picture here; give a sequence, or --animate N");
  if (names_video(job.output) && !names_picture(job.output)) {
    throw UsageError(job.output +
                     ": one picture makes no sequence; give --animate N, or name a picture");
  }
  if (source != nullptr && names_folder(job.output))
    return render_batch(job, effect, {{0, job.input}}, context);
  require_picture_extension(job.output);
  if (job.sheet.has_panels()) return render_mural(job, effect, format, outputs, context);
  if (job.shard) return {render_part(job, effect, source, outputs, context)};
  const auto sink = create_output(job, {.path = job.output, .credit = credit_of(source)}, outputs);
  // While a device starts, the picture is decoded, if there is room to hold it.
  if (starting && source != nullptr &&
      source->format().bytes() + source->footprint() < context.memory / 4) {
    Raster picture;
    picture.read_from(*source);
    RasterSource rows(picture);
    Context beside = context;
    beside.reserved += picture.format.bytes() + source->footprint();
    render_on_sheet(job, *in_strips(effect), &rows, *sink, beside);
  } else {
    render_on_sheet(job, *in_strips(effect), source, *sink, context);
  }
  return {listed(files_of_picture(job, job.output))};
}

JobResult render_file_input(const Job& job, Effect& effect, OutputSet& outputs,
                            const Context& context) {
  const bool piped = job.input == "-";
  InputFile file = piped ? InputFile("/dev/fd/0", "standard input") : InputFile(job.input);
  if (piped && !file.head().starts_with("YUV4MPEG2 "))
    file.fail("it is not a Y4M stream, and only Y4M can be piped in; give the file's name");
  const bool seekable = file.is_seekable();
  Input input =
      open_input(std::move(file),
                 {job.decoding, expectation_of(job), effect.traits().needs_only_luma,
                  extension_of(job.output) == ".gif" && !output_pattern(job.output) && !job.fps});
  if (input.frames) {
    refuse_animation(job);
    return render_video(job, effect, *input.frames, outputs, context);
  }
  const auto pattern = output_pattern(job.output);
  const bool numbered =
      pattern && pattern->is_unmistakable() && !job.animate && !job.sound && !job.shard;
  if (numbered && input.pages > 1) {
    std::vector<Item> pages;
    pages.reserve(input.pages);
    for (int page = 0; page < input.pages; ++page) pages.push_back({page, job.input, page});
    return render_batch(job, effect, pages, context);
  }
  report_other_pages(job.input, input.pages, job.reports.notice);
  if (numbered)
    job.reports.notice(job.output +
                       ": there is only one picture, so this is its name and no pattern");
  if (!seekable && (job.animate || lasts_as_its_sound(job) || job.shard || job.sheet.has_panels() ||
                    names_folder(job.output)))
    throw Error(job.input +
                ": this job reads its input more than once, which a pipe does not allow; save it "
                "to a file");
  return render_one(job, effect, job.with_faces(std::move(input.still)).get(), outputs, context);
}

JobResult render_any(const Job& job, Effect& effect, const std::vector<Item>& items,
                     OutputSet& outputs, const Context& context) {
  if (job.input.empty() && job.picture == nullptr)
    return render_one(job, effect, nullptr, outputs, context);
  if (job.picture != nullptr) {
    if (job.shard || job.resume || (names_folder(job.output) && !job.animate))
      throw UsageError("--shard, --resume and a folder as output need an input that is a file");
    return render_one(job, effect, open_still(job).get(), outputs, context);
  }
  if (names_lettering(job.input)) {
    if (names_folder(job.output) && !job.animate)
      throw UsageError(job.output + ": lettering gives a file no name; name a picture");
    return render_one(job, effect, open_still(job).get(), outputs, context);
  }
  if (items.empty()) return render_file_input(job, effect, outputs, context);
  if (is_folder(job.input) && !job.sequence) return render_batch(job, effect, items, context);
  return render_numbered(job, effect, items, outputs, context);
}

/// The files of a folder or a pattern, or none for any other input.
std::vector<Item> list_input(const Job& job) {
  std::error_code error;
  if (names_lettering(job.input)) return {};
  const auto pattern = NamePattern::in(job.input);
  if (!is_folder(job.input) && (!pattern || std::filesystem::exists(job.input, error))) return {};
  refuse_animation(job);
  if (std::filesystem::equivalent(job.input, job.output, error))
    throw UsageError(job.output + ": this is also the input; give the output another name");
  return is_folder(job.input) ? list_folder(job) : list_pattern(job, *pattern);
}

}  // namespace

JobResult run_job(Job job, Effect& effect, const Context& context) {
  if (job.output.empty()) throw UsageError("--output: the name is empty; give one");
  const std::vector<Item> items = list_input(job);
  job.reads.add(job.input == "-" ? "/dev/stdin" : job.input);
  for (const Item& item : items) job.reads.add(item.path);
  std::error_code error;
  job.can_repeat =
      job.input != "-" && job.output != "-" && !std::filesystem::is_other(job.input, error);
  OutputSet outputs;
  const SavedRecipe saved(job, outputs);
  JobResult result = render_any(job, effect, items, outputs, context);
  outputs.commit();
  saved.write_to_stream();
  result.recipe = job.save_config.value_or("");
  return result;
}

}  // namespace morphogen::inline delivery
