#include "delivery/resume/old_checkpoint.h"

#include <algorithm>
#include <sstream>

#include "delivery/outputs.h"
#include "io/recipes/migration.h"

namespace morphogen::inline delivery {
namespace {

bool is_sound(const Job& job, const std::string& file) {
  // Its SVGs hold no recipe.
  if (job.reads.any_newer_than(file) || extension_of(file) == ".svg") return false;
  try {
    const Decoded picture = decode_picture(InputFile(file));
    std::vector<uint8_t> row(picture.rows->format().row_bytes());
    for (int y = 0; y < picture.rows->format().size.height; ++y) picture.rows->read(row.data());
    return extension_of(file).starts_with(".jp") ||
           has_look_of(parse_recipe(picture.recipe, file), job.recipe);
  } catch (const Error&) {
    return false;
  }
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
      if (std::ranges::all_of(files_of_picture(job, names.of(item)), sound))
        finished.push_back(item);
    }
  }
  return finished;
}

}  // namespace morphogen::inline delivery
