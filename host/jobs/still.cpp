#include "sequence/still.h"

#include <filesystem>

#include "effects/kept_alpha.h"
#include "io/separations.h"
#include "sequence/merge.h"
#include "sequence/names.h"

namespace morphogen {
namespace {

std::string part_name(const std::string& output, const Shard& shard) {
  if (const auto pattern = NamePattern::in(output)) return pattern->name(shard.index);
  if (!shard.automatic) return output;
  std::filesystem::path path(output);
  return path.replace_filename(path.stem().string() + ".part-" + std::to_string(shard.index) +
                               "-of-" + std::to_string(shard.count) + path.extension().string());
}

}  // namespace

std::unique_ptr<RowSink> create_output(const Job& job, const std::string& path,
                                       const Recipe& recipe) {
  const Encoding encoding{recipe_text(recipe), job.decoding.press, job.quality};
  return job.separations ? write_separations(path, encoding) : create_picture(path, encoding);
}

FrameRequest frame_for(const Effect& effect, const RowSink& sink) {
  FrameRequest frame = effect.frame;
  frame.traced = sink.wants_field();
  return frame;
}

void render_still(const Job& job, const Effect& effect, RowSource* source, RowSink& sink,
                  const FrameRequest& frame, double stage, const Run& run) {
  if (source == nullptr || !job.keep_alpha) return effect.still(source, sink, frame, stage, run);
  with_kept_alpha(*source, sink, frame, run, [&](RowSource& colours, RowSink& joined) {
    effect.still(&colours, joined, frame, stage, run);
  });
}

std::string render_part(const Job& job, const Effect& effect, RowSource* source, const Run& run) {
  const Shard& shard = *job.shard;
  const std::string extension = extension_of(job.output);
  if (!effect.draws_marks) {
    throw UsageError(
        "--shard: one growth cannot be divided; shard a batch, a sequence or an animation");
  }
  if (job.separations || (extension != ".png" && !extension.starts_with(".tif"))) {
    throw UsageError(
        "--shard: the parts of a picture are PNG or TIFF, without --separations; name one of "
        "those");
  }
  FrameRequest frame = effect.frame;
  const Rect all = fit_frame(frame, source != nullptr ? &source->format() : nullptr).region;
  if (shard.count > all.rows.size())
    throw UsageError("--shard: there are more shards than rows; use fewer");
  const auto border = [&](int64_t index) {
    return all.rows.begin + static_cast<int>(index * all.rows.size() / shard.count);
  };
  frame.region = {all.columns, {border(shard.index), border(shard.index + 1)}};

  Recipe recipe = job.recipe;
  recipe.part = describe_part(shard.index, shard.count, job.input);
  std::string name = part_name(job.output, shard);
  render_still(job, effect, source, *create_output(job, name, recipe), frame, 1, run);
  return name;
}

}  // namespace morphogen
