#include "delivery/ownership.h"

#include <filesystem>

namespace morphogen::inline delivery {
namespace {

std::filesystem::path full_name(const std::string& name) {
  std::error_code error;
  return std::filesystem::weakly_canonical(std::filesystem::absolute(name, error), error);
}

bool has_content(const std::string& path) {
  std::error_code error;
  return std::filesystem::is_regular_file(path, error) && !std::filesystem::is_empty(path, error);
}

/// Recipes before format 3 do not say what their file is a member of.
bool tells_role(const Recipe& recipe) {
  return recipe.format >= 3;
}

}  // namespace

void require_free(const Job& job, const std::string& path) {
  job.reads.require_unread(path);
  if (job.save_config && full_name(*job.save_config) == full_name(path))
    throw UsageError("--save-config: " + *job.save_config +
                     " is also an output; give it a name of its own");
}

void refuse_to_replace(const std::string& path) {
  throw UsageError(path +
                   ": this job would replace it, though it was not named and no such job wrote it; "
                   "move it, or give the output another name");
}

void require_own(const std::string& path, const std::string& member) {
  if (!has_content(path)) return;
  const std::optional<Recipe> recipe = recipe_in_picture(path);
  if (!recipe || (tells_role(*recipe) && recipe->member != member)) refuse_to_replace(path);
}

void retire(const Job& job, const std::string& path, const std::string& member,
            OutputSet& outputs) {
  const std::optional<Recipe> recipe = has_content(path) ? recipe_in_picture(path) : std::nullopt;
  if (!recipe || (tells_role(*recipe) && recipe->member != member)) return;
  if (!tells_role(*recipe) || job.reads.holds(path))
    return job.reports.notice(path + ": it is left from another run, and is no part of this one");
  job.reports.notice(
      path + ": it is left from an earlier run, and will be removed with that run's other files");
  outputs.remove_afterwards(path);
}

}  // namespace morphogen::inline delivery
