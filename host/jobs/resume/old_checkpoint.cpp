#include "jobs/resume/old_checkpoint.h"

#include <unistd.h>

#include <algorithm>
#include <sstream>

#include "io/digest.h"

namespace morphogen {
namespace {

uint64_t digest_of_pixels(RowSource& source) {
  std::vector<uint8_t> row(source.format().row_bytes());
  uint64_t digest = 0;
  for (int y = 0; y < source.format().size.height; ++y) {
    source.read(row.data());
    digest = digest_of(row.data(), row.size(), digest);
  }
  return digest;
}

}  // namespace

OldCheckpoint::OldCheckpoint(const Job& job, const std::string& ranges, int64_t run_length)
    : job_(job), run_length_(run_length) {
  std::istringstream numbers(ranges);
  for (int64_t begin = 0, end = 0; numbers >> begin >> end;) done_[begin] = end;
}

Recipe OldCheckpoint::as_then_written(Recipe recipe) {
  recipe.format = 1;
  recipe.flags.erase("finish");
  return recipe;
}

bool OldCheckpoint::vouches_for(int64_t place, const std::vector<std::string>& files) const {
  const int64_t own =
      place / run_length_ / job_.shard.value_or(Shard()).count * run_length_ + place % run_length_;
  const auto after = done_.upper_bound(own);
  return after != done_.begin() && own < std::prev(after)->second &&
         std::all_of(files.begin(), files.end(),
                     [this](const std::string& file) { return is_sound(file); });
}

bool OldCheckpoint::is_sound(const std::string& file) const {
  // An SVG holds no recipe, and cannot be compared with a new one.
  if (job_.reads.any_newer_than(file) || extension_of(file) == ".svg") return false;
  try {
    const Decoded picture = decode_picture(InputFile(file));
    digest_of_pixels(*picture.rows);
    return extension_of(file).starts_with(".jp") ||
           picture.recipe == recipe_text(as_then_written(job_.recipe));
  } catch (const Error&) {
    return false;
  }
}

bool OldCheckpoint::repeats_what_is_there(const OutputSet& outputs) {
  const auto pixels = [](const std::string& path) {
    return digest_of_pixels(*decode_picture(InputFile(path)).rows);
  };
  return std::all_of(outputs.files().begin(), outputs.files().end(), [&](const OutputFile& file) {
    return pixels(file.draft_name()) == pixels(file.path());
  });
}

}  // namespace morphogen
