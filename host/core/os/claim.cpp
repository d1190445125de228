#include "core/os/claim.h"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <filesystem>

#include "morphogen/error.h"

namespace morphogen::inline core {
namespace {

constexpr const char* kClaimExtension = ".claim";

/// `names` are sorted. A claim that nobody locks was left by a killed run, and is removed.
bool clashes_with(const std::filesystem::path& claim, const std::vector<uint64_t>& names) {
  const Descriptor file(open(claim.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK));
  if (!file) return false;
  if (flock(file.number(), LOCK_SH | LOCK_NB) == 0) {
    // An empty one may be about to be locked.
    if (lseek(file.number(), 0, SEEK_END) > 0) unlink(claim.c_str());
    return false;
  }
  std::array<uint64_t, 4096> others{};
  for (ssize_t bytes = 0; (bytes = read(file.number(), others.data(), sizeof others)) > 0;) {
    const auto is_ours = [&](uint64_t name) {
      return std::binary_search(names.begin(), names.end(), name);
    };
    if (std::any_of(others.begin(), others.begin() + bytes / sizeof(uint64_t), is_ours))
      return true;
  }
  return false;
}

}  // namespace

Claim::Claim(const std::string& folder, std::vector<uint64_t> names) {
  if (names.empty()) return;
  std::sort(names.begin(), names.end());
  // Runs on one machine take turns here, so that of two which start together one goes on.
  const Descriptor turn(open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  flock(turn.number(), LOCK_EX);
  file_ = Descriptor(
      open(name_.choose(folder, kClaimExtension), O_CREAT | O_EXCL | O_RDWR | O_CLOEXEC, 0666));
  if (!file_ || flock(file_.number(), LOCK_EX) != 0) return;
  write_all(file_.number(), names.data(), sizeof(uint64_t) * names.size());
  fdatasync(file_.number());

  namespace fs = std::filesystem;
  std::error_code error;
  for (fs::directory_iterator entry(folder, error); !error && entry != fs::directory_iterator();
       entry.increment(error)) {
    const fs::path name = entry->path().filename();
    if (name.extension() != kClaimExtension || !name.string().starts_with(".morphogen-") ||
        name == fs::path(name_.path()).filename() || !clashes_with(entry->path(), names)) {
      continue;
    }
    throw Error(
        folder +
        ": another run is writing the same files there; wait for it, or write to another folder");
  }
}

}  // namespace morphogen::inline core
