#include "core/os/allowance.h"

#include <unistd.h>

#include <algorithm>
#include <filesystem>
#include <fstream>

#include "core/geometry.h"

namespace morphogen::inline core {
namespace {

int64_t physical_memory() {
  return int64_t{sysconf(_SC_PHYS_PAGES)} * sysconf(_SC_PAGESIZE);
}

/// A file that is missing, or says "max" or -1, sets no limit. The names are those of both versions
/// of control groups.
void tighten(Allowance& allowed, const std::filesystem::path& group) {
  for (const char* file : {"memory.max", "memory.high", "memory.limit_in_bytes"}) {
    if (int64_t bytes = 0; std::ifstream(group / file) >> bytes && bytes > 0)
      allowed.memory = std::min(allowed.memory, bytes);
  }
  int64_t quota = 0;
  int64_t period = 0;
  std::ifstream(group / "cpu.max") >> quota >> period;
  std::ifstream(group / "cpu.cfs_quota_us") >> quota;
  std::ifstream(group / "cpu.cfs_period_us") >> period;
  if (quota > 0 && period > 0)
    allowed.cores = static_cast<int>(std::min<int64_t>(allowed.cores, divide_up(quota, period)));
}

}  // namespace

Allowance allowance_under(const std::string& root) {
  Allowance allowed;
  std::ifstream groups(root + "/proc/self/cgroup");
  // Each line is NUMBER:CONTROLLERS:PATH. Version 2 names no controllers.
  for (std::string number, controllers, path; std::getline(groups, number, ':') &&
                                              std::getline(groups, controllers, ':') &&
                                              std::getline(groups, path);) {
    std::filesystem::path group = root + "/sys/fs/cgroup/" + controllers;
    tighten(allowed, group);
    for (const auto& step : std::filesystem::path(path).relative_path())
      tighten(allowed, group /= step);
  }
  return allowed;
}

const Allowance& allowance() {
  static const Allowance allowed = allowance_under("");
  return allowed;
}

int64_t machine_memory() {
  return std::min(physical_memory(), allowance().memory);
}

int64_t usual_budget() {
  static const int64_t budget = std::min(physical_memory() / 2, allowance().memory / 4 * 3);
  return budget;
}

}  // namespace morphogen::inline core
