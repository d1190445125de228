#include "core/os/read_files.h"

#include <sys/stat.h>

#include <algorithm>

#include "morphogen/error.h"

namespace morphogen::inline core {

void ReadFiles::add(const std::string& path) {
  struct stat facts {};
  if (stat(path.c_str(), &facts) != 0 || !S_ISREG(facts.st_mode)) return;
  files_.emplace(facts.st_dev, facts.st_ino);
  newest_ = std::max(newest_, {facts.st_ctim.tv_sec, facts.st_ctim.tv_nsec});
}

bool ReadFiles::holds(const std::string& path) const {
  struct stat facts {};
  return stat(path.c_str(), &facts) == 0 && files_.contains({facts.st_dev, facts.st_ino});
}

void ReadFiles::require_unread(const std::string& output) const {
  if (holds(output))
    throw UsageError(output + ": this is also an input; write to another name or folder");
}

bool ReadFiles::any_newer_than(const std::string& path) const {
  struct stat facts {};
  return stat(path.c_str(), &facts) != 0 ||
         newest_ > decltype(newest_){facts.st_mtim.tv_sec, facts.st_mtim.tv_nsec};
}

}  // namespace morphogen::inline core
