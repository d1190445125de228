#include "bench/workloads.h"

#include <memory>

#include "core/noise.h"
#include "core/spool.h"
#include "delivery/job.h"
#include "image/raster.h"
#include "io/video/video.h"
#include "models/models.h"

namespace morphogen::inline bench {
namespace {

constexpr int kPrintEnlargement = 8;
constexpr int kClipFrames = 8;

/// Rings of every direction and tone, with grain; `shift` moves them to the left.
Raster rings(int side, int shift) {
  Raster picture;
  picture.reshape({{side, side}});
  for (int y = 0; y < side; ++y) {
    for (int x = 0; x < side; ++x) {
      const int dx = (x + shift) % 384 - 192;
      const int dy = y % 384 - 192;
      const int ring = magnitude((dx * dx + dy * dy) / 64 % 440 - 220);
      picture.row(y)[x] = static_cast<uint8_t>(12 + ring + noise_at(7, x + shift, y) % 8);
    }
  }
  return picture;
}

auto still_of(int source_side) {
  return [picture = rings(source_side, 0)](Effect& effect, RowSink& sink, const Context& context) {
    RasterSource source(picture);
    // Asked for the same still again, a living pattern would only draw its last state. As the first
    // frame of several, it takes all its steps.
    effect.render(
        effect.traits().reads_picture ? &source : nullptr, sink,
        {.layout = effect.layout(), .time = {.count = effect.traits().carries_on ? 2 : 1}},
        context);
  };
}

auto clip_of(int side) {
  std::vector<Raster> frames(kClipFrames);
  for (int i = 0; i < kClipFrames; ++i) frames[i] = rings(side, i);
  return [frames](Effect& effect, RowSink& sink, const Context& context) {
    constexpr double kCoherence = 0.6;
    for (const Raster& frame : frames) {
      RasterSource source(frame);
      const Continuity continuity =
          &frame == frames.data() ? Continuity::afresh : Continuity::carried;
      effect.render(&source, sink,
                    {effect.layout(), 1, continuity, kCoherence, &frame - frames.data()}, context);
    }
  };
}

/// The input and the output of a whole job.
struct JobFiles {
  HiddenName input;
  HiddenName output;
};

void save_clip(const std::string& path, int side, OutputSet& outputs) {
  OutputFile& file = outputs.create(path);
  const auto write = [&](const std::string& text) { file.write(text.data(), text.size()); };
  write("YUV4MPEG2 W" + text_of(side) + " H" + text_of(side) + " F25:1 Ip A1:1 Cmono\n");
  for (int i = 0; i < kClipFrames; ++i) {
    const Raster frame = rings(side, i);
    write("FRAME\n");
    file.write(frame.bytes.data(), frame.bytes.size());
  }
}

void read_back(const std::string& path, bool is_video, RowSink& sink) {
  const Input input =
      open_input(InputFile(path), {{}, is_video ? Expectation::frames : Expectation::picture});
  Raster picture;
  for (; is_video && input.frames->advance(); picture.write_to(sink))
    input.frames->copy_to(picture);
  if (is_video) return;
  sink.begin(input.still->format());
  std::vector<uint8_t> row(input.still->format().row_bytes());
  for (int y = 0; y < input.still->format().size.height; ++y) {
    input.still->read(row.data());
    sink.write(row.data());
  }
}

/// Makes the workload a whole job, which decodes a PNG or a Y4M and writes a file of this kind.
Workload from_file_to_file(Workload workload, int source_side, const char* extension,
                           const std::string& scratch) {
  const bool is_video = std::string_view(extension) == ".y4m";
  const auto files = std::make_shared<JobFiles>();
  Job job;
  job.input = files->input.choose(scratch_folder(scratch), is_video ? ".y4m" : ".png");
  job.output = files->output.choose(scratch_folder(scratch), extension);
  job.decoding.scratch = scratch;
  OutputSet inputs;
  if (is_video) save_clip(job.input, source_side, inputs);
  if (!is_video) rings(source_side, 0).write_to(*create_picture(job.input, inputs));
  inputs.commit();
  workload.render = [job, files](Effect& effect, RowSink& /*sink*/, const Context& context) {
    run_job(job, effect, context);
  };
  workload.read_back = [files, is_video](RowSink& sink) {
    read_back(files->output.path(), is_video, sink);
  };
  return workload;
}

}  // namespace

const std::vector<std::string>& workload_names() {
  static const std::vector<std::string> names{
      "gaussian", "bank",         "masks", "growth",     "print",
      "clip",     "classic",      "lines", "painting",   "print-job",
      "clip-job", "painting-job", "react", "multiscale", "classic-round"};
  return names;
}

Workload make_workload(const std::string& name, int side, double radius,
                       const std::string& scratch) {
  const bool is_job = name.ends_with("-job");
  const bool is_clip = name.starts_with("clip");
  const Length length{1.0 * side};
  const int64_t area = int64_t{side} * side;
  if (name == "growth") {
    GrowthOptions options;
    options.layout = {length, length};
    options.start = {{side / 2, side / 2}};
    return {name, side, 0, area, 8 + 3, std::bind_front(grow_effect, options), still_of(1)};
  }
  if (name.starts_with("painting")) {
    PaintOptions options;
    options.layout.width = length;
    options.stroke = Length{128};
    const Workload workload{
        name, side, 0, area, 3, std::bind_front(paint_effect, options), still_of(side / 4)};
    return is_job ? from_file_to_file(workload, side / 4, ".png", scratch) : workload;
  }
  if (name == "react") {
    ReactOptions options;
    options.layout = {length, length};
    options.cell = Length{1};
    options.iterations = 256;
    return {
        name,       side, 0, area * *options.iterations, 1, std::bind_front(react_effect, options),
        still_of(1)};
  }
  if (name == "multiscale") {
    MultiscaleOptions options;
    options.layout = {length, length};
    options.iterations = 30;
    options.cell = Length{4};
    return {name, side, 0, area, 3, std::bind_front(multiscale_effect, options), still_of(1)};
  }
  if (name == "masks") {
    PatternOptions options;
    options.layout = {length, length};
    options.depth = 1;
    options.cell = Length{1};
    options.scale = Field::constant(radius / 4);
    return {name,       side,
            radius,     area * options.iterations,
            4,          std::bind_front(pattern_effect, options),
            still_of(1)};
  }

  HalftoneOptions options;
  options.depth = is_clip ? 8 : 1;
  const double cell = name.starts_with("print") ? kPrintEnlargement : 1;
  options.layout.width = Length{side * cell};
  options.radius = Length{radius * cell};
  options.cell = Length{cell};
  if (name.starts_with("classic")) options.rule = classic_rule();
  if (name == "lines") options.rule = lines_rule();
  const bool is_round = name == "gaussian" || name == "classic-round";
  if (is_round) options.anisotropy = 1;
  // A clip's first frame takes all its steps, and the others two each.
  const int steps = options.iterations + (is_clip ? 2 * (kClipFrames - 1) : 0);
  Workload workload{name,
                    side,
                    radius,
                    area * steps,
                    is_round ? 4 : 6,
                    std::bind_front(halftone_effect, options)};
  if (is_job) return from_file_to_file(workload, side, is_clip ? ".y4m" : ".tif", scratch);
  if (is_clip) workload.render = clip_of(side);
  if (!is_clip) workload.render = still_of(side);
  return workload;
}

}  // namespace morphogen::inline bench
