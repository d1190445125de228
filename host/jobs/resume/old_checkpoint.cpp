#include "jobs/resume/old_checkpoint.h"

#include <algorithm>
#include <sstream>

#include "io/digest.h"
#include "jobs/outputs.h"
#include "jobs/resume/work_record.h"

namespace morphogen::inline jobs {
namespace {

uint64_t digest_of_pixels(const Decoded& picture) {
  std::vector<uint8_t> row(picture.rows->format().row_bytes());
  uint64_t digest = 0;
  for (int y = 0; y < picture.rows->format().size.height; ++y) {
    picture.rows->read(row.data());
    digest = digest_of(row.data(), row.size(), digest);
  }
  return digest;
}

bool is_sound(const Job& job, const std::string& file) {
  // An SVG holds no recipe, and cannot be compared with a new one.
  if (job.reads.any_newer_than(file) || extension_of(file) == ".svg") return false;
  try {
    const Decoded picture = decode_picture(InputFile(file));
    digest_of_pixels(picture);
    return extension_of(file).starts_with(".jp") ||
           has_look_of(job, parse_recipe(picture.recipe, file));
  } catch (const Error&) {
    return false;
  }
}

/// False if it cannot be drawn again. Nothing is written.
bool draws_the_same(const Job& job, const ItemPlan& work, int64_t place, const std::string& name) {
  OutputSet drafts;
  if (!work.draw_alone(place, *create_output(job, {name}, drafts))) return false;
  for (const OutputFile& file : drafts.files()) {
    if (digest_of_pixels(decode_picture(InputFile(file.draft_name()))) !=
        digest_of_pixels(decode_picture(InputFile(file.path())))) {
      throw CannotResume(
          name + " is not what this job draws" +
          (job.recipe.command == "paint" ? " (0.1.0 painted with --finish soft)" : ""));
    }
  }
  return true;
}

}  // namespace

std::vector<Item> finished_in_old_checkpoint(const Job& job, const OutputNames& names,
                                             const ItemPlan& work, const std::string& ranges) {
  const Shard shard = job.shard.value_or(Shard());
  const int64_t length = work.segment_length;
  std::vector<Item> finished;
  std::istringstream numbers(ranges);
  for (int own = 0, end = 0; numbers >> own >> end;) {
    for (own = std::max(own, 0); own < end; ++own) {
      const int64_t place = (own / length * shard.count + shard.index) * length + own % length;
      if (!work.items.empty() && place >= std::ssize(work.items)) break;
      const Item item = work.items.empty() ? Item{place} : work.items[place];
      const auto sound = [&](const std::string& file) { return is_sound(job, file); };
      if (!std::ranges::all_of(files_of_picture(job, names.of(item)), sound)) continue;
      // Only the first frame of a segment was a still, and so can be drawn as it then was.
      if (!finished.empty() ||
          (place % length == 0 && draws_the_same(job, work, place, names.of(item))))
        finished.push_back(item);
    }
  }
  return finished;
}

}  // namespace morphogen::inline jobs
