#include "delivery/outputs.h"

#include <cstring>
#include <filesystem>

#include "delivery/timed.h"
#include "io/separations.h"
#include "io/video/video.h"

namespace morphogen::inline delivery {
namespace {

std::vector<std::string> suffixes_of(const Job& job, const std::string& path) {
  return writes_plates(job, path) ? separation_suffixes(path, {job.spot_inks, job.underbase})
                                  : std::vector<std::string>{""};
}

void retire_other_plates(const Job& job, const std::string& path, OutputSet& outputs) {
  const std::vector<std::string> own = suffixes_of(job, path);
  for (const char plate : std::string_view("cmyk012345678")) {
    const std::string suffix{'-', plate};
    if (std::ranges::count(own, suffix) == 0)
      retire(job, with_suffix(path, suffix), suffix, outputs);
  }
}

/// The descriptor that a name stands for. Opening the name again would lose its place in a file.
std::optional<int> descriptor_named(const std::string& path) {
  if (path == "/dev/stdout") return 1;
  if (path == "/dev/stderr") return 2;
  if (const auto number = descriptor_in("/dev/fd/", path)) return number;
  return descriptor_in("/proc/self/fd/", path);
}

[[noreturn]] void fail_to_save(const std::string& path, int error) {
  throw Error("--save-config: cannot write to " + path + " (" + std::strerror(error) +
              "); name a file");
}

}  // namespace

std::optional<NamePattern> output_pattern(const std::string& output) {
  auto pattern = NamePattern::in(output);
  if (!pattern || (names_video(output) && !names_picture(output))) return std::nullopt;
  const bool only_a_still = names_picture(output) && !names_video(output);
  return only_a_still || pattern->is_unmistakable() ? pattern : std::nullopt;
}

bool writes_plates(const Job& job, const std::string& path) {
  return job.separations || (job.underbase && !names_artwork(path));
}

std::vector<std::string> files_of_picture(const Job& job, const std::string& path) {
  std::vector<std::string> files = suffixes_of(job, path);
  for (std::string& file : files) file = file.empty() ? path : with_suffix(path, file);
  return files;
}

void require_fitting_profile(const Job& job, const std::string& path) {
  if (colours_of_profile(job.decoding.press) == 4 && !job.writes_cmyk &&
      extension_of(path) != ".pdf")
    throw UsageError("--profile: it is a press's profile; give --color cmyk too, or write a PDF");
}

void require_writable(const Job& job, const Output& output) {
  for (const std::string& suffix : suffixes_of(job, output.path)) {
    const std::string file = with_suffix(output.path, suffix);
    require_free(job, file);
    if (const std::string member = output.member + suffix; !member.empty())
      require_own(file, member);
  }
}

std::unique_ptr<RowSink> create_output(const Job& job, const Output& output, OutputSet& outputs) {
  const std::string& path = output.path;
  require_writable(job, output);
  require_fitting_profile(job, path);
  Recipe recipe = job.recipe;
  recipe.part = output.part;
  std::vector<std::unique_ptr<RowSink>> files;
  for (const std::string& suffix : suffixes_of(job, path)) {
    recipe.member = output.member + suffix;
    files.push_back(create_picture(with_suffix(path, suffix), outputs,
                                   {recipe_text(recipe), job.decoding.press, job.quality,
                                    job.decoding.scratch, job.reports.notice, job.compression,
                                    suffix.empty() ? job.conversion() : OutputColours::as_drawn,
                                    job.decoding.working, output.credit}));
  }
  if (!writes_plates(job, path)) return std::make_unique<TimedSink>(std::move(files.front()));
  // A mural sees to its panels' plates.
  if (output.member.empty()) retire_other_plates(job, path, outputs);
  return std::make_unique<TimedSink>(write_separations(std::move(files)));
}

std::string part_name(const std::string& output, const Shard& shard) {
  if (const auto pattern = NamePattern::in(output); pattern && pattern->is_unmistakable())
    return pattern->name(shard.index);
  if (!shard.automatic) return output;
  return with_suffix(output,
                     ".part-" + std::to_string(shard.index) + "-of-" + std::to_string(shard.count));
}

void announce_shard(const Job& job) {
  if (!job.shard) return;
  job.reports.notice("taking shard " + std::to_string(job.shard->index) + "/" +
                     std::to_string(job.shard->count) +
                     (job.shard->count == 1 ? ", which is all the work" : ""));
}

SavedRecipe::SavedRecipe(const Job& job, OutputSet& outputs) : job_(job) {
  if (!job.save_config) return;
  const std::string& path = *job.save_config;
  try {
    job.reads.require_unread(path);
  } catch (const UsageError& error) {
    throw UsageError(std::string("--save-config: ") + error.what());
  }
  std::error_code error;
  const auto kind = std::filesystem::status(path, error).type();
  const auto descriptor = descriptor_named(path);
  if (descriptor || kind == std::filesystem::file_type::character ||
      kind == std::filesystem::file_type::fifo) {
    stream_ = descriptor ? Descriptor::copy_of(*descriptor)
                         : Descriptor::opened(path, Descriptor::Access::stream);
    if (!stream_) fail_to_save(path, errno);
    return;
  }
  const std::string text = recipe_text(job.saved_recipe);
  outputs.create(path).write(text.data(), text.size());
}

void SavedRecipe::write_to_stream() const {
  if (!stream_) return;
  const std::string text = recipe_text(job_.saved_recipe);
  if (const int error = write_all(stream_.number(), text.data(), text.size()))
    fail_to_save(*job_.save_config, error);
}

}  // namespace morphogen::inline delivery
