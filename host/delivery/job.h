// One command's whole work: a still, a part of one, an animation, a batch or a sequence.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <set>
#include <string>

#include "core/os/read_files.h"
#include "effect/effect.h"
#include "io/pictures.h"
#include "io/recipes/recipe.h"
#include "io/video/frame_source.h"
#include "press/sheet_plan.h"

namespace morphogen::inline delivery {

inline constexpr int kMostAnimatedFrames = 1'000'000;

struct Shard {
  int index = 0;
  int count = 1;
  /// It came from the environment, so all the shards were given the same output.
  bool automatic = false;
};

/// Both ends included.
struct FrameRange {
  int64_t first = 0;
  int64_t last = INT64_MAX;
  bool has_start = false;  ///< If not, it also holds the frames whose numbers are negative.

  [[nodiscard]] bool holds(int64_t number) const {
    return (number >= first || (first == 0 && !has_start)) && number <= last;
  }
};

/// What kind of work a job turns out to be, which decides whether some flags apply.
struct JobShape {
  bool is_sequence = false;        ///< Its input is frames.
  bool has_many = false;           ///< It writes many pictures or frames.
  std::optional<Layout> layout{};  ///< Unless its pictures may differ.
  std::string output{};            ///< Empty for a result in memory.
  bool draws_marks = false;
  bool reads_with_ffmpeg = false;
  bool has_input = false;
  bool input_is_lettering = false;
  bool is_animation = false;
};

/// What a job has to say while it runs.
struct JobReports {
  /// For what does not stop the job: a stray file, a gap.
  Notice notice = ignore_notice;
  /// For a batch's file that failed; the others go on.
  Notice failure = ignore_notice;
  /// In place of the context's progress, for a stream of unknown length.
  std::function<void(int64_t)> frames_done = [](int64_t /*count*/) {};
  /// Before the work begins.
  std::function<void(JobShape)> shape = [](const JobShape& /*shape*/) {};
};

/// Most members are the flags of the same name; docs/prints.md and docs/video.md explain them.
struct Job {
  std::string input;                ///< Empty for an effect that takes no picture.
  const Raster* picture = nullptr;  ///< An input in memory, in place of that.
  std::string output;
  std::optional<std::string> save_config;
  Recipe recipe;         ///< As a picture holds it: the look, and files without their folders.
  RecipeFlags delivery;  ///< The flags that decide which files are written, and how.
  Recipe saved_recipe;   ///< For --save-config: both, and files as they were named.
  Decoding decoding;
  int quality = Encoding().quality;
  VideoEncoder encoder = VideoEncoder::usual;
  TiffCompression compression = TiffCompression::usual;
  bool keep_alpha = false;
  bool separations = false;
  bool writes_cmyk = false;
  /// The effect draws in RGB, and its pixels are separated afterwards.
  bool converts_to_cmyk = false;
  int spot_inks = 0;
  bool underbase = false;
  SheetOptions sheet;

  bool sequence = false;
  double coherence = 0.6;
  int keyframe = 250;
  std::optional<FrameRange> frames;
  bool resume = false;
  std::optional<Shard> shard;
  std::optional<int> animate;
  bool loop = false;
  bool cycle = false;
  bool is_finished = false;  ///< If so, every frame of an animation has all the steps.
  std::optional<Fraction> fps;
  std::optional<std::string> sound;
  std::set<Pitches> heard;  ///< What fields listen to.
  std::optional<int> follow;

  /// Makes the effect with 16 bits a sample, for a video that has over 8. Empty if --depth is
  /// given.
  std::function<std::unique_ptr<Effect>()> deeper_effect{};

  /// Every still passes through this. If the layout follows the faces, it looks for them.
  std::function<std::unique_ptr<RowSource>(std::unique_ptr<RowSource>)> with_faces =
      [](std::unique_ptr<RowSource> rows) { return rows; };

  /// Whether --memory was given. Such a budget may be tight, so it is tried before long work.
  bool budget_given = false;

  /// False where it reads or writes a pipe. `run_job` finds out.
  bool can_repeat = true;

  /// The files that flags name. `run_job` adds the inputs.
  ReadFiles reads;
  /// Of the pictures and the profile that flags name, which a recipe knows only by name; or 0.
  uint64_t named_files_digest = 0;
  /// A field runs over the whole input, so that each frame depends on how many there are.
  bool follows_length = false;
  /// The named pictures did not fit the budget. The job goes on only to name a budget that would
  /// do, and leaves any checkpoint alone.
  bool lacks_maps = false;

  JobReports reports;

  /// Whether --fps gives another rate than this. 29.97 is as good as 30000/1001.
  [[nodiscard]] bool retimes(Fraction rate) const {
    return fps && std::abs(fps->value() / rate.value() - 1) > 1e-5;
  }
  [[nodiscard]] OutputColours conversion() const {
    if (converts_to_cmyk) return OutputColours::cmyk;
    return colours_of_profile(decoding.press) == 3 ? OutputColours::rgb_of_profile
                                                   : OutputColours::as_drawn;
  }
};

struct JobResult {
  std::string written;              ///< The names of the files, in words.
  std::optional<int64_t> frames{};  ///< How many were written, unless it was a still.
  int failures = 0;
  std::string recipe{};  ///< Where that was saved, if it was.
};

JobResult run_job(Job job, Effect& effect, const Context& context);

}  // namespace morphogen::inline delivery
