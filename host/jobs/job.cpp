#include "sequence/job.h"

#include <filesystem>

#include "core/text.h"
#include "io/formats.h"
#include "sequence/frame_writer.h"
#include "sequence/sequence.h"
#include "sequence/still.h"

namespace morphogen {
namespace {

/// Reports its progress as that of one of `count` equal parts.
Run part_of(const Run& run, size_t index, size_t count) {
  Run part = run;
  part.progress = [&run, index, count](double share) {
    run.report((static_cast<double>(index) + share) / static_cast<double>(count));
  };
  return part;
}

std::vector<int64_t> wanted_places(const Ledger& ledger, const std::vector<Item>& items) {
  std::vector<int64_t> places;
  for (int64_t place = 0; place < std::ssize(items); ++place) {
    if (ledger.wants(place, items[place])) places.push_back(place);
  }
  return places;
}

JobResult render_batch(const Job& job, const Effect& effect, const std::vector<Item>& items,
                       const Run& run) {
  if (!OutputNames::fit(job.output)) {
    throw UsageError(
        job.output +
        ": a batch is written to a folder or a pattern; name one, or give --sequence for a video");
  }
  const OutputNames names(job, items);
  Ledger ledger(job, &names, 1);
  JobResult result{job.output, 0};
  const std::vector<int64_t> places = wanted_places(ledger, items);
  for (size_t i = 0; i < places.size(); ++i) {
    const Item& item = items[places[i]];
    try {
      const auto source = open_picture(item.path, job.decoding);
      const auto sink = create_output(job, names.of(item), job.recipe);
      render_still(job, effect, source.get(), *sink, frame_for(effect, *sink), 1,
                   part_of(run, i, places.size()));
      ledger.mark_done(places[i]);
      ++*result.frames;
    } catch (const Error& error) {
      const std::string line = error.what();
      job.failure(line.starts_with(item.path) ? line : item.path + ": " + line);
      ++result.failures;
    }
  }
  return result;
}

/// Each frame is a still of its own, stopped early.
JobResult render_animation(const Job& job, const Effect& effect, const Run& run) {
  std::vector<Item> items(job.animate);
  for (int i = 0; i < job.animate; ++i) items[i].number = i;
  FrameWriter writer(job, {}, 1, {}, {});
  const std::vector<int64_t> places = wanted_places(writer.ledger(), items);
  for (size_t i = 0; i < places.size(); ++i) {
    const auto source = job.input.empty() ? nullptr : open_picture(job.input, job.decoding);
    RasterSink sink = writer.sink();
    render_still(job, effect, source.get(), sink, frame_for(effect, sink),
                 static_cast<double>(places[i] + 1) / job.animate, part_of(run, i, places.size()));
    writer.write(places[i], items[places[i]]);
  }
  writer.finish();
  return {job.output, writer.written()};
}

JobResult render_one(const Job& job, const Effect& effect, std::optional<InputFile> file,
                     const Run& run) {
  if (job.animate > 0) return render_animation(job, effect, run);
  if (job.frames)
    throw UsageError("--frames: there is only one picture here; give a sequence, or --animate N");
  if (names_video(job.output) || (NamePattern::in(job.output) && !job.shard)) {
    throw UsageError(job.output +
                     ": one picture makes no sequence; give --animate N, or name a picture");
  }
  std::error_code error;
  if (file && (job.output.ends_with('/') || (extension_of(job.output).empty() &&
                                             std::filesystem::is_directory(job.output, error)))) {
    return render_batch(job, effect, {{0, job.input}}, run);
  }
  require_picture_extension(job.output);
  const auto source = file ? open_picture(std::move(*file), job.decoding) : nullptr;
  if (job.shard) return {render_part(job, effect, source.get(), run)};
  const auto sink = create_output(job, job.output, job.recipe);
  render_still(job, effect, source.get(), *sink, frame_for(effect, *sink), 1, run);
  return {job.output};
}

}  // namespace

JobResult run_job(const Job& job, const Effect& effect, const Run& run) {
  require_range("--coherence", job.coherence, 0, 1);
  require_range("--keyframe", job.keyframe, 0, 1e9);
  require_range("--quality", job.quality, 1, 100);
  if (job.output.empty()) throw UsageError("--output: the name is empty; give one");
  if (!effect.film) return render_one(job, effect, std::nullopt, run);

  std::error_code error;
  if (std::filesystem::equivalent(job.input, job.output, error)) {
    throw UsageError(job.output + ": this is also the input; give the output another name");
  }
  const auto refuse_animation = [&job] {
    if (job.animate > 0) throw UsageError("--animate: it is for one still picture; leave it out");
  };
  if (std::filesystem::is_directory(job.input, error)) {
    refuse_animation();
    const std::vector<Item> items = list_folder(job);
    return job.sequence ? JobResult{job.output, render_numbered(job, effect, items, run)}
                        : render_batch(job, effect, items, run);
  }
  if (const auto pattern = NamePattern::in(job.input);
      pattern && !std::filesystem::exists(job.input, error)) {
    refuse_animation();
    return {job.output, render_numbered(job, effect, list_pattern(job, *pattern), run)};
  }
  InputFile file =
      job.input == "-" ? InputFile("/dev/fd/0", "standard input") : InputFile(job.input);
  const FileKind kind = recognise(file.head(), "").kind;
  if (job.input != "-" && kind != FileKind::y4m && kind != FileKind::video)
    return render_one(job, effect, std::move(file), run);
  refuse_animation();
  if (job.input == "-" && kind == FileKind::video)
    file.fail("only Y4M can be piped in; give the video's name");
  return {job.output, render_video(job, effect, std::move(file), run)};
}

}  // namespace morphogen
